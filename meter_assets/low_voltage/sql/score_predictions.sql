-- Lists are summed in order, so the scores do not depend on threads.
UPDATE lv_model_fits SET rmse = s.rmse, cv_rmse = s.rmse / nullif(mean_factor, 0), baseline_rmse = s.baseline_rmse, coverage = s.coverage
FROM (
    SELECT sqrt(list_avg(list((factor - predicted_factor) ** 2 ORDER BY interval_start))) AS rmse,
        sqrt(list_avg(list((factor - $history_mean) ** 2 ORDER BY interval_start))) AS baseline_rmse,
        list_avg(list(factor ORDER BY interval_start)) AS mean_factor,
        avg((factor BETWEEN predicted_low AND predicted_high)::INTEGER) AS coverage
    FROM lv_adjustment_factors WHERE month = $month AND predicted_factor IS NOT NULL
) s
WHERE month = $month AND purpose = 'prediction';
