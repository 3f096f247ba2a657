WITH predicted AS (
    SELECT 'prediction' AS purpose, * FROM lv_factor_predictions WHERE month = $month
    UNION ALL BY NAME
    SELECT 'forecast' AS purpose, * FROM lv_factor_forecasts WHERE month = $month
)
SELECT purpose,
    (coalesce(any_value(last_day) >= if(purpose = 'prediction', $month, min(day)), true))::INTEGER AS sees_itself,
    count_if(NOT (isfinite(predicted_high) AND 0 <= predicted_low AND predicted_factor BETWEEN predicted_low AND predicted_high)) AS disordered,
    count(*) - count(DISTINCT interval_start) AS repeated
FROM predicted LEFT JOIN lv_model_fits USING (month, purpose) GROUP BY purpose;
