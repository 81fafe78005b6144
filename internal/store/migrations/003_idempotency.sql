-- The answers to requests that had an Idempotency-Key. The hashes are SHA-256, of the key with
-- its caller and path, and of the request.
CREATE TABLE public.metacore_idempotency_keys (
  organization_id uuid NOT NULL,
  key_hash        text NOT NULL,
  request_hash    text NOT NULL,
  status          integer NOT NULL DEFAULT 0,
  etag            text NOT NULL DEFAULT '',
  body            bytea NOT NULL DEFAULT '',
  created_at      timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (organization_id, key_hash)
);

CREATE INDEX ON public.metacore_idempotency_keys (created_at);
