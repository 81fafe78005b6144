CREATE VIEW stock AS SELECT id, organization_id, name, copies FROM items;

CREATE TABLE bins (
    organization_id uuid,
    aisle smallint,
    shelf text,
    "odd ""name""/~" real,
    address inet,
    twice int GENERATED ALWAYS AS (aisle * 2) STORED,
    PRIMARY KEY (organization_id, aisle, shelf)
);
