-- A plain SQL file works as well as one in goose's format.
CREATE TABLE stage_changes (
  tenant_id  uuid NOT NULL,
  contact_id uuid NOT NULL,
  stage      stage NOT NULL,
  changed_at timestamptz NOT NULL DEFAULT now()
);

CREATE FUNCTION log_stage_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO stage_changes (tenant_id, contact_id, stage) VALUES (NEW.tenant_id, NEW.id, NEW.stage);
  RETURN NULL;
END $$;

CREATE TRIGGER log_stage_change AFTER UPDATE ON contacts
  FOR EACH ROW WHEN (OLD.stage <> NEW.stage) EXECUTE FUNCTION log_stage_change();
