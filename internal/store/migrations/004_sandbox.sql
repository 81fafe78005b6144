-- What addons' SQL may do with a host's table: "", "read" or "write". No columns means all
-- that the table had when it was described.
ALTER TABLE public.metacore_host_tables
  ADD COLUMN access      text   NOT NULL DEFAULT '',
  ADD COLUMN columns     text[] NOT NULL DEFAULT '{}',
  ADD COLUMN description text   NOT NULL DEFAULT '{}';

CREATE INDEX ON public.metacore_installations (secret_hash);
