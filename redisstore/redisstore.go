// Package redisstore puts what replicas share in Redis or Valkey: their messages, the counters with
// which a revocation holds on all of them at once, and the cache of addons' queries.
package redisstore

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/google/uuid"
	"github.com/redis/go-redis/v9"
)

// Store is a permission.Counters and a host.Broker. It is safe for concurrent use.
type Store struct {
	client *redis.Client
}

// Open connects to a URL such as redis://localhost:6379/0. Close the Store when done.
func Open(ctx context.Context, url string) (*Store, error) {
	options, err := redis.ParseURL(url)
	if err != nil {
		// Its error may quote the password.
		return nil, errors.New("the Redis URL is malformed; it looks like redis://:password@host:6379/0")
	}
	options.ContextTimeoutEnabled = true
	s := &Store{redis.NewClient(options)}
	if err := s.client.Ping(ctx).Err(); err != nil {
		return nil, errors.Join(fmt.Errorf("reach Redis: %w", err), s.Close())
	}
	return s, nil
}

// Close ends the connections.
func (s *Store) Close() error { return s.client.Close() }

// Read returns the changes to a tenant's or an app's permissions, and to all of them, together.
func (s *Store) Read(ctx context.Context, subject uuid.UUID) (int64, error) {
	return s.permissions().Read(ctx, subject)
}

// Raise counts a change to permissions.
func (s *Store) Raise(ctx context.Context, subject uuid.UUID) error {
	return s.permissions().Raise(ctx, subject)
}

func (s *Store) permissions() counters { return counters{s.client, "permission_version:"} }

type counters struct {
	client *redis.Client
	prefix string
}

// Read returns the changes to a subject, and to uuid.Nil, together.
func (c counters) Read(ctx context.Context, subject uuid.UUID) (int64, error) {
	counts, err := c.client.MGet(ctx, c.prefix+subject.String(), c.prefix+uuid.Nil.String()).Result()
	var sum int64
	for _, count := range counts {
		text, _ := count.(string)              // a key that was never raised is nil
		n, _ := strconv.ParseInt(text, 10, 64) // and counts as 0
		sum += n
	}
	return sum, err
}

// Raise counts a change.
func (c counters) Raise(ctx context.Context, subject uuid.UUID) error {
	return c.client.Incr(ctx, c.prefix+subject.String()).Err()
}
