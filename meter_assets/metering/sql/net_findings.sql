SELECT DISTINCT point_id AS subject_id, plant_id, 'reversed_coefficient' AS rule, 'warning' AS severity,
    format('The {} coefficient is {}, where losses make it {} 1', upper(magnitude), coefficient::DOUBLE,
        if(magnitude = 'ao', 'less than', 'more than')) AS message
FROM loss_coefficients JOIN point_months USING (point_id)
WHERE month = $month AND in_force(valid_from, valid_to, $month)
    AND ((magnitude = 'ao' AND coefficient > 1) OR (magnitude = 'ai' AND coefficient < 1));
