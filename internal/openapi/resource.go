package openapi

import (
	"maps"
	"slices"

	"github.com/metacore/metacore/permission"
)

// resource is the record routes under one base: a model's, or an alias's for any model.
type resource struct {
	base, idPrefix string
	may            func(action string) bool
	key            parameter
	// columns can be filtered, and column is the name of any.
	columns []string
	column  *schema
	// record answers a create, partial a read, and updated an update.
	record, partial, updated *schema
	create, update           *schema
	// expand and conflict are what those parameters take, or nil for nothing.
	expand, conflict *schema
	// trash says that deleted rows are kept, and that the caller may see them.
	trash bool
	// generic says that the model is a parameter.
	generic bool
}

func anyModel(base, idPrefix string) resource {
	name, fields := typed("string"), ref("Fields")
	return resource{
		base: base, idPrefix: idPrefix, may: func(string) bool { return true }, key: inPath("id", name), column: name,
		record: fields, partial: fields, updated: fields, create: fields, update: fields,
		expand: name, conflict: name, trash: true, generic: true,
	}
}

func (r resource) routes(s site) routes {
	all := routes{}
	for action, some := range map[string]routes{
		permission.ActionRead: r.reads(s), permission.ActionCreate: r.creates(s), permission.ActionUpdate: r.updates(), permission.ActionDelete: r.deletes(),
	} {
		if r.may(action) {
			maps.Copy(all, some)
		}
	}
	if r.generic {
		for id, onRow := range map[string]bool{"rowAction": true, "toolbarAction": false} {
			path, run := r.action("{key}", onRow, ref("Fields"))
			run.id, run.summary = id, "Run an action"
			all[path] = run
		}
	}
	for key, one := range all {
		if one.id = r.idPrefix + one.id; r.generic {
			one.description = "The same as under `/dynamic`, where each model has its types and its `f_<column>` filters."
		}
		all[key] = one
	}
	return all
}

func (r resource) trashed() []parameter {
	if !r.trash {
		return nil
	}
	return shared("trashed")
}

// shape returns the parameters that say what a record comes with.
func (r resource) shape() []parameter {
	all := []parameter{commaList("fields", r.column, "Leaves out all other columns but the key.")}
	if r.expand != nil {
		all = append(all, commaList("expand", r.expand, "References whose whole rows come in place of `{id, label}`."))
	}
	return all
}

func (r resource) reads(s site) routes {
	selection := slices.Concat(shared("search", "search_columns"), r.trashed(), filters(r.columns...))
	order := append(shared("order"), inQuery("sortBy", r.column, "The default is newest first. The key breaks ties, and nulls come last."))
	failures := []int{404, 413}
	return routes{
		"GET " + r.base: {
			id: "list", summary: "List records",
			parameters: slices.Concat(shared("page", "per_page", "cursor", "count"), order, r.shape(), selection),
			answers:    page(r.partial, ref("PageMeta")), failures: failures,
		},
		"GET " + r.base + "/{id}": {
			id: "get", summary: "Get a record",
			parameters: slices.Concat([]parameter{r.key}, r.shape(), r.trashed(), shared("If-None-Match")),
			answers:    tagged(success("Success.", r.partial)), failures: []int{404},
		},
		"GET " + r.base + "/facets": {
			id: "facets", summary: "List a column's commonest values",
			parameters: slices.Concat([]parameter{inQuery("field", r.column, "").required()}, shared("q", "limit"), selection),
			answers:    ok(listOf(ref("Facet"))), failures: failures,
		},
		"GET " + r.base + "/aggregate": {
			id: "aggregate", summary: "Total the records",
			parameters: slices.Concat(shared("aggregate", "group_by"), selection), answers: ok(ref("Aggregate")), failures: failures,
		},
		"GET " + r.base + "/export": {
			id: "export", summary: "Export the records",
			parameters: slices.Concat([]parameter{s.format("The default is `csv`.")}, shared("columns", "column_labels"), order, selection),
			answers:    s.sheet(), failures: failures,
		},
	}
}

func (r resource) creates(s site) routes {
	create := route{
		id: "create", summary: "Create a record", body: takes(r.create),
		answers: responses{"201": success("Created.", r.record).with("ETag")}, failures: []int{404, 409}, once: true,
	}
	if r.conflict != nil {
		create.summary = "Create or upsert a record"
		create.parameters = []parameter{inQuery("on_conflict", r.conflict, "The columns of a unique key. A record that has the same values in them is updated.")}
		create.answers["200"] = success("An upsert has updated the record.", r.updated).with("ETag")
	}
	upload := func(id, summary string) route {
		file := s.sheetFiles()
		file["multipart/form-data"], file[mimeJSON] = media{ref("Upload")}, media{listOf(ref("Fields"))}
		return route{
			id: id, summary: summary, parameters: append(shared("date_order", "decimal", "encoding", "delimiter", "sheet", "timezone"), create.parameters...),
			body: &requestBody{Required: true, Content: file}, answers: ok(ref("ImportReport")), failures: []int{404, 409}, once: true,
		}
	}
	return routes{
		"POST " + r.base:                      create,
		"POST " + r.base + "/import":          upload("import", "Import all of a file, or nothing"),
		"POST " + r.base + "/import/validate": upload("validateImport", "Try an import, and roll it back"),
		"GET " + r.base + "/export/template": {
			id: "template", summary: "Get the header of an import",
			parameters: []parameter{s.format("The default is `xlsx` where that is served, or else `csv`.")}, answers: s.sheet(), failures: []int{404},
		},
	}
}

// onRecord returns a write to one record, which honours If-Match.
func (r resource) onRecord(id, summary string, answer response) route {
	return route{
		id: id, summary: summary, parameters: append(shared("If-Match"), r.key),
		answers: responses{"200": answer}, failures: []int{404, 409, 412, 422},
	}
}

func (r resource) updates() routes {
	all := routes{}
	for method, id := range map[string]string{"PATCH": "update", "PUT": "put"} {
		update := r.onRecord(id, "Change the fields that are sent", success("Success.", r.updated).with("ETag"))
		update.body = takes(r.update)
		all[method+" "+r.base+"/{id}"] = update
	}
	return all
}

func (r resource) deletes() routes {
	all := routes{"DELETE " + r.base + "/{id}": r.onRecord("delete", "Delete a record", success("Success.", typed("null")))}
	if r.trash {
		restore := r.onRecord("restore", "Bring back a deleted record", success("Success.", r.updated).with("ETag"))
		restore.once = true
		all["POST "+r.base+"/{id}/restore"] = restore
	}
	return all
}

// action returns a route that still needs its id and summary, and its key in routes.
func (r resource) action(key string, onRow bool, form *schema) (string, route) {
	answer := success("What the host's handler returned.", &schema{})
	base, run := r.base, route{answers: responses{"200": answer}, failures: []int{404, 409}}
	if onRow {
		base, run = r.base+"/{id}", r.onRecord("", "", answer)
	}
	run.body, run.once = &requestBody{Required: len(form.Required) > 0, Content: content{mimeJSON: {form}}}, true
	return "POST " + base + "/action/" + key, run
}

func (s site) format(description string) parameter {
	formats := []string{"csv", "json"}
	if s.xlsx {
		formats = append(formats, "xlsx")
	}
	return inQuery("format", words(formats...), description+" JSON comes as `application/octet-stream`.")
}

func (s site) sheetFiles() content {
	if s.xlsx {
		return files("text/csv", "application/octet-stream", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")
	}
	return files("text/csv", "application/octet-stream")
}

func (s site) sheet() responses { return responses{"200": download(s.sheetFiles())} }
