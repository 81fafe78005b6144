package sqlproxy

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// entry holds no literal and no argument.
func (op *operation) entry(ctx context.Context, failure error) audit.Entry {
	var tables []string
	for _, use := range op.plan.Uses {
		if !slices.Contains(tables, use.Relation.Target) {
			tables = append(tables, use.Relation.Target)
		}
	}
	kind := cmp.Or(string(op.plan.Operation), "UNKNOWN")
	details := map[string]string{
		"operation": kind, "sql": op.plan.Redacted, "row_count": "0",
		"duration_ms": strconv.FormatInt(time.Since(op.started).Milliseconds(), 10), "success": strconv.FormatBool(failure == nil),
	}
	if failure != nil {
		details["error"] = reasonOf(failure)
	} else {
		details["row_count"] = strconv.FormatInt(op.found.Count, 10)
	}
	if user := op.user(ctx); user != nil {
		details["user_id"] = user.GetID().String()
	}
	if op.cached {
		details["cached"] = "true"
	}
	return audit.Entry{Action: "db." + strings.ToLower(kind), Addon: op.addon, Target: "table", TargetID: strings.Join(tables, ", "), Details: details}
}

// reasonOf keeps out PostgreSQL's message, which may quote a value.
func reasonOf(err error) string {
	if sent := pg.ServerError(err); sent != nil {
		return "SQLSTATE " + sent.Code
	} else if coded, ok := errors.AsType[*modelbase.Error](err); ok {
		return coded.Message
	}
	return "the statement did not finish"
}
