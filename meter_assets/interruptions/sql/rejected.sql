-- Rejected files that may bear on the month: those whose name says so, or does not say.
SELECT path, reason FROM inbox_files
WHERE status = 'rejected' AND kind IN ('interruptions', 'interruption_estimates')
    AND (NOT regexp_matches(path, '_\d{12}_\d{12}_') OR regexp_matches(path, '_' || strftime($month::DATE, '%Y%m') || '\d{6}_'));
