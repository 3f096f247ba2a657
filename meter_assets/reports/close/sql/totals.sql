SELECT month, count(*) AS invoices, count_if(status = 'held')::INTEGER AS held, round(sum(energy_kwh) * 0.001, 3) AS energy,
    sum(taxable_amount) AS taxable, sum(total_amount) AS total, divide_to_cents(sum(energy_amount) * 1000, sum(energy_kwh)) AS price
FROM monthly_invoices WHERE month IN ($month, $before) GROUP BY month;
