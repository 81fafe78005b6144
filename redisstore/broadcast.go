package redisstore

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/redis/go-redis/v9"
)

// Publish sends frames between replicas, as a host.Broker.
func (s *Store) Publish(ctx context.Context, channel string, frames []string) error {
	_, err := s.client.Pipelined(ctx, func(pipe redis.Pipeliner) error {
		for _, frame := range frames {
			pipe.Publish(ctx, channel, frame)
		}
		return nil
	})
	return err
}

// Listen receives them, until ctx ends or the connection is lost.
func (s *Store) Listen(ctx context.Context, channel string, ready func(), receive func(string)) error {
	subscription := s.client.Subscribe(ctx, channel)
	defer func() { _ = subscription.Close() }() // the error that ended it matters more
	defer context.AfterFunc(ctx, func() { _ = subscription.Close() })()
	for pinged := false; ; {
		received, err := subscription.ReceiveTimeout(ctx, 10*time.Second)
		// A connection can die with no word.
		if pinged = errors.Is(err, os.ErrDeadlineExceeded) && !pinged; pinged {
			err = subscription.Ping(ctx)
		}
		if err != nil {
			return err
		}
		switch message := received.(type) {
		case *redis.Subscription:
			ready()
		case *redis.Message:
			receive(message.Payload)
		}
	}
}
