package pg

import (
	"context"
	"math/rand/v2"
	"strconv"

	"github.com/jackc/pgx/v5/pgconn"
)

type prepared struct {
	*pgconn.StatementDescription
	formats  []int16
	lastUsed uint64
}

// prepare returns nil for most new statements once the cache is full. One that is used often soon
// gets in, and the rest do not pay two round trips to push another out.
func (s *sender) prepare(ctx context.Context, sql string) (*prepared, error) {
	s.clock++
	p := s.prepared[sql]
	if p == nil {
		if len(s.prepared) >= s.capacity && rand.IntN(32) > 0 {
			return nil, nil
		}
		description, err := s.conn.Prepare(ctx, "metacore_"+strconv.FormatUint(s.clock, 10), sql, nil)
		if err != nil {
			return nil, err
		}
		p = &prepared{StatementDescription: description, formats: make([]int16, len(description.Fields))}
		for i, field := range description.Fields {
			p.formats[i] = s.types.FormatCodeForOID(field.DataTypeOID)
		}
		s.prepared[sql] = p
	}
	p.lastUsed = s.clock
	return p, nil
}

// trim closes the statements used longest ago, until at most keep are left.
func (s *sender) trim(ctx context.Context, keep int) error {
	for len(s.prepared) > keep {
		var oldest *prepared
		for _, p := range s.prepared {
			if oldest == nil || p.lastUsed < oldest.lastUsed {
				oldest = p
			}
		}
		delete(s.prepared, oldest.SQL)
		if err := s.conn.Deallocate(ctx, oldest.Name); err != nil {
			return err
		}
	}
	return nil
}
