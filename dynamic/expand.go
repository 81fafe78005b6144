package dynamic

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// expansion is a reference whose whole rows are wanted.
type expansion struct {
	plan.Link
	// key is where they arrive, with its colon.
	key []byte
	// target is the user's own read of their model.
	target *call
}

func (c *call) expansions(ctx context.Context, names []string) (all []expansion, err error) {
	for _, name := range names {
		var e expansion
		if e.Link, e.key, err = c.Unlabel(name); err != nil {
			return nil, err
		} else if slices.ContainsFunc(all, func(other expansion) bool { return other.Column == e.Column }) {
			continue
		}
		target, served := c.view.Target(e.Ref)
		if !served {
			return nil, modelbase.Errorf(modelbase.CodeBadRequest, "expand: %q is not a reference to a model", name)
		}
		if e.target, err = c.service.open(ctx, target.Full, c.user, permission.ActionRead); err != nil {
			return nil, err
		}
		all = append(all, e)
	}
	return all, nil
}

// expand appends an array of records with their referenced rows, for one statement each.
func (c *call) expand(ctx context.Context, dst, page []byte, expansions []expansion) ([]byte, error) {
	var records []json.RawMessage
	var values []plan.Body
	if err := cmp.Or(json.Unmarshal(page, &records), json.Unmarshal(page, &values)); err != nil {
		return dst, err
	}
	for _, e := range expansions {
		rows, err := e.load(ctx, values)
		if err != nil {
			return dst, err
		}
		for i, record := range records {
			row := rows[string(values[i][e.Column.Name])]
			if row == nil {
				row = []byte("null")
			}
			records[i] = append(append(append(append(record[:len(record)-1], ','), e.key...), row...), '}')
		}
	}
	dst = append(dst, '[')
	for i, record := range records {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(dst, record...)
	}
	return append(dst, ']'), nil
}

// load returns the rows that some records refer to, by the JSON of their key.
func (e expansion) load(ctx context.Context, records []plan.Body) (map[string][]byte, error) {
	keys, rows := map[string]bool{}, map[string][]byte{}
	for _, record := range records {
		if raw := record[e.Column.Name]; string(raw) != "null" {
			keys[jsonx.Plain(raw)] = true
		}
	}
	statement, err := e.target.Among(e.Ref.Key, slices.Collect(maps.Keys(keys)))
	if err != nil || len(keys) == 0 {
		return rows, err
	}
	at := slices.IndexFunc(e.target.Columns, func(c *modelbase.Column) bool { return c.Name == e.Ref.Key })
	statement.Read = func(row pg.Row) error {
		rows[string(row.AppendJSON(nil, at, &e.target.Columns[at].Type))] = e.target.AppendRecord(nil, row)
		return nil
	}
	return rows, e.target.run(ctx, statement)
}
