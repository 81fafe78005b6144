# yaml-language-server: $schema=../../../manifest/manifest.schema.json
id: inventory
name: Inventory
description: Products, and how many of each lie where.
version: 1.0.0
tenant_isolation: schema-per-tenant

tables:
  - name: products
    columns:
      - { name: id, type: bigserial, primary: true }
      - { name: tenant_id, type: uuid, required: true }
      - { name: sku, type: varchar(40), required: true, unique: true, label: SKU }
      - { name: name, type: varchar(200), required: true }
      - { name: price, type: "decimal(10,2)", default: 0, min: 0 }

  - name: stock
    columns:
      - { name: id, type: bigserial, primary: true }
      - { name: tenant_id, type: uuid, required: true }
      - name: product_id
        type: bigint
        required: true
        foreignKey: { table: products, column: id, onDelete: CASCADE }
      - { name: shelf, type: varchar(20), required: true }
      - { name: quantity, type: integer, required: true, default: 0 }
    indexes:
      - columns: [product_id, shelf]
        unique: true
