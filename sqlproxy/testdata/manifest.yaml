id: ai_chat
name: AI chat
version: 1.0.0
permissions:
  database:
    read: [users, clients, chats, chat_messages]
    write: [users, clients, chats, chat_messages]
    createTables: true
capabilities:
  - { kind: "db:read", target: addon_hr.contacts }
tables:
  - name: ai_chat_configs
    columns:
      - { name: id, type: bigserial, primary: true }
      - { name: tenant_id, type: uuid, required: true }
      - { name: model_name, type: varchar(100), default: gpt-4 }
      - { name: temperature, type: "decimal(3,2)", default: 0.7 }
      - { name: created_at, type: timestamptz, default: now() }
      - { name: updated_at, type: timestamptz, default: now() }
    indexes:
      - { columns: [tenant_id], unique: true }
  - name: prompts
    columns:
      - { name: id, type: uuid, primary: true }
      - { name: tenant_id, type: uuid, required: true }
      - { name: code, type: text, unique: true }
      - { name: body, type: text }
      - { name: uses, type: bigint }
      - { name: extra, type: jsonb }
      - { name: image, type: bytea }
      - { name: created_at, type: timestamptz, default: now() }
      - { name: updated_at, type: timestamptz, default: now() }
      - { name: deleted_at, type: timestamptz }
