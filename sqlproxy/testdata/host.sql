CREATE TABLE clients (
  id bigserial PRIMARY KEY, tenant_id uuid NOT NULL, first_name text, last_name text, phone text, status text DEFAULT 'active',
  last_contacted_at timestamptz, created_at timestamptz NOT NULL, updated_at timestamptz, deleted_at timestamptz
);
CREATE TABLE chats (id uuid PRIMARY KEY, tenant_id uuid NOT NULL, client_id bigint REFERENCES clients);
CREATE TABLE chat_messages (
  id bigserial PRIMARY KEY, tenant_id uuid NOT NULL, chat_id uuid REFERENCES chats, content text, sender_type text,
  created_at timestamptz NOT NULL DEFAULT now()
);
CREATE TABLE users (id bigserial PRIMARY KEY, company uuid NOT NULL, name text, password text DEFAULT 'hunter2');
CREATE TABLE countries (code text PRIMARY KEY);
INSERT INTO countries VALUES ('UY');
CREATE TABLE payroll (tenant_id uuid, amount int);
CREATE TABLE tenants (id uuid PRIMARY KEY)
