CREATE OR REPLACE TEMP TABLE sources AS FROM read_sources WHERE month = $month;
CREATE OR REPLACE TEMP TABLE losers AS FROM superseded_reads WHERE month = $month;
