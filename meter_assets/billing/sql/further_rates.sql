-- The VAT rate of lines other than energy: that of the latest contract to have begun by the month's end.
SELECT frontier_id, vat_rate FROM contracts WHERE coalesce(valid_from < next_month($month), true)
QUALIFY row_number() OVER (PARTITION BY frontier_id ORDER BY valid_from DESC NULLS LAST) = 1;
