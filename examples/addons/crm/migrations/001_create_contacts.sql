-- +goose Up
CREATE TABLE companies (
  tenant_id  uuid NOT NULL,
  id         uuid NOT NULL DEFAULT gen_random_uuid(),
  name       text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (tenant_id, id),
  UNIQUE (tenant_id, name)
);

CREATE TYPE stage AS ENUM ('lead', 'customer', 'former');

CREATE TABLE contacts (
  tenant_id  uuid NOT NULL,
  id         uuid NOT NULL DEFAULT gen_random_uuid(),
  company_id uuid,
  name       text NOT NULL,
  email      varchar(254),
  stage      stage NOT NULL DEFAULT 'lead',
  created_at timestamptz NOT NULL DEFAULT now(),
  updated_at timestamptz NOT NULL DEFAULT now(),
  deleted_at timestamptz,
  PRIMARY KEY (tenant_id, id),
  FOREIGN KEY (tenant_id, company_id) REFERENCES companies (tenant_id, id)
);

CREATE VIEW leads AS
  SELECT tenant_id, id, name, email, created_at FROM contacts WHERE stage = 'lead' AND deleted_at IS NULL;

-- +goose Down
DROP VIEW leads;
DROP TABLE contacts, companies;
DROP TYPE stage;
