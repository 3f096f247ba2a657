load_from:
  - python_module:
      module_name: meter_assets.definitions
      location_name: meter_assets
