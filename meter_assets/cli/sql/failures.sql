SELECT strftime(month, '%Y-%m') AS month, stage, reason FROM month_states WHERE state = 'failed' ORDER BY ALL;
