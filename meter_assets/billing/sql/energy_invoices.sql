SELECT frontier_id AS account_id, 'energy' AS invoice_type, 'EUR' AS currency, status, taxable_amount, vat_amount, total_amount,
    owner_name AS seller_name, owner_tax_id AS seller_tax_id, owner_address AS seller_address,
    owner_postcode AS seller_postcode, owner_town AS seller_town, owner_province AS seller_province,
    owner_country AS seller_country, owner_email AS seller_email, COLUMNS('^buyer_'),
    json_object(
        'plant_id', plant_id, 'plant_name', name, 'legal_code', legal_code, 'market_code', market_code,
        'energy_kwh', energy_kwh::VARCHAR, 'energy_amount', energy_amount::VARCHAR, 'gross_kwh', gross_kwh::VARCHAR,
        'coefficient', coefficient::VARCHAR, 'net_kwh', net_kwh::VARCHAR, 'ai_kwh', ai_kwh::VARCHAR,
        'inductive_kvarh', inductive_kvarh::VARCHAR, 'capacitive_kvarh', capacitive_kvarh::VARCHAR,
        'record_count', record_count, 'equivalent_hours', equivalent_hours::VARCHAR,
        'average_price_eur_mwh', average_price_eur_mwh::VARCHAR, 'approved_by', approved_by, 'costs', coalesce(costs, '[]')
    )::VARCHAR AS closeout
FROM monthly_invoices JOIN plants USING (plant_id) LEFT JOIN (
    SELECT frontier_id, to_json(list(
        {description: description, quantity: quantity::VARCHAR, unit: unit, amount: amount::VARCHAR} ORDER BY kind = 'generation_tax', description
    )) AS costs
    FROM invoice_costs WHERE month = $month GROUP BY frontier_id
) USING (frontier_id)
WHERE month = $month;
