package redisstore

import (
	"context"
	"errors"
	"time"

	"github.com/redis/go-redis/v9"
)

// Results is a sqlproxy.Cache. What it keeps are tenants' rows, in the clear.
type Results struct{ counters }

// Results returns the cache of addons' queries.
func (s *Store) Results() Results { return Results{counters{s.client, "query_version:"}} }

const resultPrefix = "query_result:"

// Get returns nil for a key that it lacks.
func (r Results) Get(ctx context.Context, key string) ([]byte, error) {
	value, err := r.client.Get(ctx, resultPrefix+key).Bytes()
	if err != nil {
		if errors.Is(err, redis.Nil) {
			err = nil
		}
		return nil, err
	}
	return value, nil
}

// Set keeps a value for that long.
func (r Results) Set(ctx context.Context, key string, value []byte, ttl time.Duration) error {
	return r.client.Set(ctx, resultPrefix+key, value, ttl).Err()
}
