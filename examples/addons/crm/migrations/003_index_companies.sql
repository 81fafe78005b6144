-- +goose NO TRANSACTION
-- +goose Up
CREATE INDEX CONCURRENTLY contacts_company ON contacts (tenant_id, company_id);
