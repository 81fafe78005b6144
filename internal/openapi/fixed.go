package openapi

import "slices"

// fixedRoutes are those that are the same for every caller, by tag.
func fixedRoutes() map[string]routes {
	return map[string]routes{
		"batch": {"POST /batch": {
			id: "runBatch", summary: "Run writes in one transaction", description: "Each needs its own permission. A failure has its `index`.",
			body: takes(ref("Batch")), answers: ok(listOf(anyOf(ref("Fields"), typed("null")))), failures: []int{404, 409}, once: true,
		}},
		"realtime": {
			"GET /realtime/info": {id: "getRealtimeInfo", summary: "Learn whether records can be followed, and where", answers: ok(ref("RealtimeInfo"))},
			"GET /ws": {
				id: "openWebSocket", summary: "Open a WebSocket", description: "For users, and not machines.",
				parameters: []parameter{inQuery("token", typed("string"), "The JWT, where no header can be sent.")},
				answers:    responses{"101": {Description: "The handshake."}},
			},
		},
		"metadata": metadataRoutes(), "addons": addonRoutes(), "roles": roleRoutes(),
		"apps": appRoutes(), "oauth": oauthRoutes(), "audit": auditRoutes(),
	}
}

func needs(permission string) string { return "Needs `" + permission + "`." }

const operatorOnly = "Needs the role `platform_owner`."

func metadataRoutes() routes {
	return routes{
		"GET /openapi.json": {
			id: "getOpenAPI", summary: "Get this document",
			parameters: shared("If-None-Match"), answers: tagged(bare("The document, outside the envelope.", ref("Fields"))),
		},
		"GET /metadata/table/{model}": {
			id: "getTableMetadata", summary: "Describe a model's table",
			parameters: shared("If-None-Match"), answers: tagged(success("Success.", ref("TableMetadata"))), failures: []int{404},
		},
		"GET /metadata/modal/{model}": {
			id: "getModalMetadata", summary: "Describe a model's form",
			parameters: shared("If-None-Match"), answers: tagged(success("Success.", ref("ModalMetadata"))), failures: []int{404},
		},
		"GET /metadata/all": {
			id: "getAllMetadata", summary: "Describe every model's table and form",
			parameters: shared("If-None-Match"), answers: tagged(success("Success.", ref("AllMetadata"))),
		},
		"GET /data/{addon}/models": {
			id: "listAddonModels", summary: "List an addon's models", description: "Needs read on any of them.",
			answers: ok(listOf(ref("ModelSummary"))), failures: []int{404},
		},
		"GET /data/{addon}/models/{model}": {
			id: "getAddonModel", summary: "Describe a model's columns, indexes and relations", description: "Needs read on any of the addon's models.",
			answers: ok(ref("ModelDescription")), failures: []int{404},
		},
	}
}

func addonRoutes() routes {
	installation := ref("Installation")
	bundle := files("application/gzip", "application/zip", "application/yaml")
	bundle[mimeJSON] = media{ref("Fields")}
	uninstalled := success("The installation; null after `hard`; a zip after `export`.", anyOf(installation, typed("null"))).with("Content-Disposition")
	uninstalled.Content["application/zip"] = media{formatted("binary")}
	return routes{
		"GET /addons": {id: "listAddons", summary: "List the catalogue", description: needs("modules.list"), answers: ok(listOf(ref("Addon")))},
		"POST /addons": {
			id: "publishAddon", summary: "Publish a bundle or a bare manifest", description: operatorOnly,
			parameters: []parameter{inQuery("dry_run", typed("boolean"), "Answers with the `statements`, and changes nothing.")},
			body:       &requestBody{Required: true, Content: bundle}, answers: createdOrKept(ref("Publication")), failures: []int{409},
		},
		"GET /modules": {id: "listModules", summary: "List the tenant's installations", description: needs("modules.list"), answers: ok(listOf(installation))},
		"POST /modules": {
			id: "installModule", summary: "Install an addon", description: needs("modules.install"),
			body: takes(ref("InstallRequest")), answers: createdOrKept(installation), failures: []int{404, 409},
		},
		"GET /modules/{key}": {id: "getModule", summary: "Get an installation", description: needs("modules.list"), answers: ok(installation), failures: []int{404}},
		"PATCH /modules/{key}": {
			id: "configureModule", summary: "Enable, disable, configure or upgrade an addon", description: needs("modules.configure"),
			body: takes(ref("InstallationChange")), answers: ok(installation), failures: []int{404, 409},
		},
		"DELETE /modules/{key}": {
			id: "uninstallModule", summary: "Uninstall an addon", description: needs("modules.uninstall"),
			parameters: []parameter{inQuery("mode", words("soft", "hard", "export"), "Only `hard` deletes the data. The default is `soft`.")},
			answers:    responses{"200": uninstalled}, failures: []int{404, 409},
		},
		"POST /modules/{key}/retry": {
			id: "retryModule", summary: "Run the migrations on from the one that failed",
			description: needs("modules.install") + " A shared addon is the operator's, who gets the addon if their tenant lacks it.",
			answers:     ok(anyOf(installation, ref("Addon"))), failures: []int{404, 409, 422},
		},
		"POST /modules/{key}/rotate-secret": {
			id: "rotateModuleSecret", summary: "Give an installation a new secret", description: needs("modules.install"),
			answers: ok(installation), failures: []int{404, 409}, once: true,
		},
	}
}

func roleRoutes() routes {
	const aboutUsers = "Needs `roles.list` or `users.list`, except for `me`."
	id, user := []parameter{inPath("id", formatted("uuid"))}, []parameter{inPath("id", anyOf(formatted("uuid"), words("me")))}
	return routes{
		"GET /permissions": {id: "listPermissions", summary: "List the permissions, by module", description: needs("roles.list"), answers: ok(listOf(ref("PermissionModule")))},
		"GET /roles":       {id: "listRoles", summary: "List the tenant's roles", description: needs("roles.list"), answers: ok(listOf(ref("Role")))},
		"POST /roles": {
			id: "createRole", summary: "Create a role", description: needs("roles.create") + " The name is required.",
			body: takes(ref("RoleChange")), answers: created(ref("Role")), failures: []int{409}, once: true,
		},
		"PATCH /roles/{id}": {
			id: "updateRole", summary: "Change a role", description: needs("roles.update"),
			parameters: id, body: takes(ref("RoleChange")), answers: ok(ref("Role")), failures: []int{404, 409},
		},
		"DELETE /roles/{id}": {
			id: "deleteRole", summary: "Delete a role", description: needs("roles.delete"),
			parameters: id, answers: ok(typed("null")), failures: []int{404, 409},
		},
		"GET /users/{id}/roles": {
			id: "listUserRoles", summary: "List a user's assigned roles", description: aboutUsers,
			parameters: user, answers: ok(listOf(ref("Assignment"))),
		},
		"POST /users/{id}/roles": {
			id: "assignRole", summary: "Give a user a role", description: needs("roles.assign"),
			parameters: user, body: takes(ref("AssignRequest")), answers: createdOrKept(ref("Assignment")), failures: []int{404, 409}, once: true,
		},
		"DELETE /users/{id}/roles/{roleId}": {
			id: "unassignRole", summary: "Take a role from a user", description: needs("roles.assign"),
			parameters: []parameter{user[0], inPath("roleId", formatted("uuid"))}, answers: ok(typed("null")), failures: []int{404, 409},
		},
		"GET /users/{id}/permissions": {
			id: "getUserPermissions", summary: "Get what a user may do", description: aboutUsers,
			parameters: user, answers: ok(ref("EffectivePermissions")),
		},
	}
}

func appRoutes() routes {
	id := []parameter{inPath("id", formatted("uuid"))}
	return routes{
		"GET /apps": {id: "listApps", summary: "List the machine clients", description: needs("apps.list"), answers: ok(listOf(ref("App")))},
		"POST /apps": {
			id: "createApp", summary: "Create a machine client", description: needs("apps.create") + " The name is required.",
			body: takes(ref("AppChange")), answers: created(ref("App")), failures: []int{409}, once: true,
		},
		"PATCH /apps/{id}": {
			id: "updateApp", summary: "Change, suspend or revoke a machine client", description: needs("apps.update"),
			parameters: id, body: takes(ref("AppChange")), answers: ok(ref("App")), failures: []int{404, 409},
		},
		"POST /apps/{id}/rotate-secret": {
			id: "rotateAppSecret", summary: "Give a machine client a new secret", description: needs("apps.update"),
			parameters: id, body: &requestBody{Content: content{mimeJSON: {ref("Rotation")}}}, answers: ok(ref("App")), failures: []int{404, 409}, once: true,
		},
		"GET /auth/routes": {id: "listMachineRoutes", summary: "List the routes that machines reach", description: operatorOnly, answers: ok(listOf(ref("MachineRoute")))},
		"PATCH /auth/routes": {
			id: "setMachineRouteMode", summary: "Put a route in shadow, or back", description: operatorOnly,
			body: takes(ref("MachineRouteChange")), answers: ok(ref("MachineRoute")), failures: []int{404, 409},
		},
		"GET /auth/settings": {id: "getAuthSettings", summary: "Get the settings", description: operatorOnly, answers: ok(ref("AuthSettings"))},
		"PATCH /auth/settings": {
			id: "updateAuthSettings", summary: "Change the settings", description: operatorOnly,
			body: takes(ref("AuthSettings")), answers: ok(ref("AuthSettings")),
		},
	}
}

func oauthRoutes() routes {
	oauth := func(id, summary, form string, answer *schema) route {
		refusal := ref("OAuthRefusal")
		return route{
			id: id, summary: summary, description: "The app's credentials go in a Basic header, or in the form.", security: []requirement{{"client": {}}, {}},
			body: &requestBody{Required: true, Content: content{"application/x-www-form-urlencoded": {ref(form)}}},
			answers: responses{
				"200": bare("Success, outside the envelope.", answer),
				"400": bare("A malformed request, grant type or scope.", refusal),
				"401": bare("An unknown client, a wrong secret, or an app that is not active.", refusal),
				"429": bare("Too many failures for this client and address.", refusal).with("Retry-After"),
			},
		}
	}
	return routes{
		"POST /oauth/token":  oauth("issueToken", "Get a machine's token (RFC 6749)", "TokenRequest", ref("Token")),
		"POST /oauth/revoke": oauth("revokeToken", "End a machine's token (RFC 7009)", "RevokeRequest", typed("object")),
	}
}

func auditRoutes() routes {
	columns := []string{"id", "organization_id", "created_at", "action", "actor_type", "actor_uid", "target", "target_id", "app_id", "token_id", "details", "count"}
	selection := slices.Concat(shared("search", "search_columns"), filters(columns...), []parameter{
		inQuery("scope", words("tenant", "platform"), "`platform` is the operator's log."),
	})
	exported := files("text/csv")
	exported[mimeJSON] = media{listOf(ref("AuditEntry"))}
	return routes{
		"GET /audit": {
			id: "listAudit", summary: "List the audit log", description: needs("audit.read"),
			parameters: slices.Concat(shared("page", "per_page", "order"), []parameter{inQuery("sortBy", words(columns...), "")}, selection),
			answers:    page(ref("AuditEntry"), ref("PageMeta")), failures: []int{413},
		},
		"GET /audit/export": {
			id: "exportAudit", summary: "Export the audit log, oldest first", description: needs("audit.export"),
			parameters: slices.Concat([]parameter{inQuery("format", words("csv", "json"), "The default is `csv`.")}, selection),
			answers:    responses{"200": download(exported)}, failures: []int{413},
		},
	}
}

func sqlRoutes() routes {
	sql := func(id, summary string, once bool) route {
		return route{
			id: id, summary: summary, security: []requirement{{"installation": {}}}, once: once,
			body: takes(ref("Statement")), answers: page(ref("Fields"), ref("StatementMeta")), failures: []int{409, 413, 422},
		}
	}
	return routes{
		"POST /addon/db/query": sql("queryAsAddon", "Run an addon's SELECT", false),
		"POST /addon/db/exec":  sql("execAsAddon", "Run an addon's SELECT, INSERT, UPDATE or DELETE", true),
	}
}
