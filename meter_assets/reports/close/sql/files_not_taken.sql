SELECT path, status, reason FROM inbox_files WHERE status IN ('rejected', 'waiting') ORDER BY status, path;
