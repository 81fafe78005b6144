// Compiled, never run. tsc fails on a @ts-expect-error line that has no error.
import createClient from "openapi-fetch";
import type { components, paths } from "./api";

const api = createClient<paths>({ baseUrl: "/api" });
type Item = components["schemas"]["items.Record"];

export async function records() {
  const { data, error } = await api.POST("/dynamic/items", {
    params: { header: { "Idempotency-Key": "lamp" } },
    body: { name: "Lamp", price: "12345678901234567890.25", stars: null, specs: { watts: [40] } },
  });
  if (error) {
    const code: string = error.code;
    return error.errors?.name[0].code ?? code;
  }
  const item: Item = data.data;
  const status: "draft" | "sold" = item.status;
  const copies: number | null = item.copies;
  const parent: string | null | undefined = item.parent?.label;
  const path = { id: item.id };

  await api.PUT("/dynamic/items/{id}", { params: { path, header: { "If-Match": '"tag"' } }, body: item });
  await api.POST("/dynamic/items", { params: { query: { on_conflict: "code" } }, body: { name: "Lamp", code: "LAMP" } });
  await api.POST("/dynamic/items/{id}/action/ship", { params: { path }, body: { carrier: "van" } });
  await api.POST("/dynamic/shop.contacts", { body: { phone: "1" } });
  await api.GET("/dynamic/Role/{id}", { params: { path: { id: 1 } } });
  const page = await api.GET("/dynamic/items", {
    params: { query: { f_status: "draft", f_copies: ["gt:1", "lt:9"], sortBy: "name", expand: ["parent_id"], cursor: "" } },
  });
  const next: string | null | undefined = page.data?.meta.next_cursor;
  const name: string | undefined = page.data?.data[0].name;

  // @ts-expect-error the name is required
  await api.POST("/dynamic/items", { body: { copies: 1 } });
  // @ts-expect-error not in the enum
  await api.PATCH("/dynamic/items/{id}", { params: { path }, body: { status: "lost" } });
  // @ts-expect-error not one of the action's options
  await api.POST("/dynamic/items/{id}/action/ship", { params: { path }, body: { carrier: "owl" } });
  // @ts-expect-error no such column
  await api.GET("/dynamic/items", { params: { query: { sortBy: "colour" } } });
  // @ts-expect-error no such model
  await api.GET("/dynamic/invoices");
  // @ts-expect-error a view is read-only
  await api.POST("/dynamic/stock", { body: {} });
  // @ts-expect-error it may be null
  const certain: number = item.copies;
  // @ts-expect-error the kernel sets it
  item.id = "other";

  return [status, copies, parent, next, name, certain];
}

export async function kernel() {
  const role = await api.POST("/roles", { body: { name: "Clerk", rules: { items: { hide: ["price"] } } } });
  const stale: boolean | undefined = role.data?.data.stale;
  await api.POST("/batch", {
    body: {
      operations: [
        { op: "create", model: "items", data: { name: "Pen" } },
        { op: "delete", model: "items", id: { $ref: 0 } },
      ],
    },
  });
  // @ts-expect-error no such mode
  await api.DELETE("/modules/{key}", { params: { path: { key: "shop" }, query: { mode: "gently" } } });
  return stale;
}
