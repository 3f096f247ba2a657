SELECT path AS file, status, reason FROM inbox_files WHERE status IN ('rejected', 'waiting') ORDER BY ALL;
