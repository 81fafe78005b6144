package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// worker makes one call at a time, until it is closed.
type worker struct {
	call  func(context.Context) error
	close func()
}

// contender is one side of a comparison. It makes each client's worker for a round.
type contender func(round, number uint64) worker

// outcome has a side's calls a second in each round, and the milliseconds of every call.
type outcome struct{ rates, latencies []float64 }

// measure adds a round.
func (r *outcome) measure(ctx context.Context, o options, side contender, round uint64) error {
	group, ctx := errgroup.WithContext(ctx)
	latencies, start := make([][]float64, o.clients), time.Now()
	for number := range uint64(o.clients) {
		group.Go(func() error {
			w := side(round, number)
			defer w.close()
			for last := time.Since(start); ctx.Err() == nil && last < o.round; {
				if err := w.call(ctx); err != nil {
					return err
				}
				now := time.Since(start)
				latencies[number], last = append(latencies[number], (now-last).Seconds()*1000), now
			}
			return ctx.Err()
		})
	}
	err := group.Wait()
	elapsed, calls := time.Since(start), slices.Concat(latencies...)
	r.rates, r.latencies = append(r.rates, float64(len(calls))/elapsed.Seconds()), append(r.latencies, calls...)
	return err
}

// race has the sides take turns, in an order that is reversed for each round, so that drift in the
// machine or the table weighs on all alike.
func race(ctx context.Context, o options, sides ...contender) ([]outcome, error) {
	outcomes := make([]outcome, len(sides))
	for round := range o.rounds {
		for n := range sides {
			if round%2 == 1 {
				n = len(sides) - 1 - n
			}
			if err := outcomes[n].measure(ctx, o, sides[n], uint64(round+1)); err != nil {
				return nil, err
			}
		}
	}
	return outcomes, nil
}

func warmUp(ctx context.Context, o options, sides ...contender) error {
	for _, side := range sides {
		if err := new(outcome).measure(ctx, o, side, 0); err != nil {
			return err
		}
	}
	return nil
}

// against returns the ratio of the rates in each round.
func (r *outcome) against(other outcome) []float64 {
	ratios := make([]float64, len(r.rates))
	for i := range ratios {
		ratios[i] = r.rates[i] / other.rates[i]
	}
	return ratios
}

// compare returns a row of a table: two sides' rates, and the ratio of the second to the first.
func compare(ctx context.Context, o options, name string, first, second contender) (string, error) {
	if err := warmUp(ctx, o, first, second); err != nil {
		return "", err
	}
	both, err := race(ctx, o, first, second)
	if err != nil {
		return "", err
	}
	ratios := both[1].against(both[0])
	return fmt.Sprintf("| %s | %.0f | %.0f | %.2f | %.2f, %.2f |\n",
		name, median(both[0].rates), median(both[1].rates), median(ratios), slices.Min(ratios), slices.Max(ratios)), nil
}

// alternate times two jobs in turn, swapping who goes first. It returns the medians of their
// milliseconds, and of the ratio of the second to the first.
func alternate(rounds int, jobs ...func() error) (first, second, ratio float64, err error) {
	var times [2][]float64
	var ratios []float64
	for round := range rounds {
		for _, n := range []int{round % 2, 1 - round%2} {
			start := time.Now()
			if err := jobs[n](); err != nil {
				return 0, 0, 0, err
			}
			times[n] = append(times[n], time.Since(start).Seconds()*1000)
		}
		ratios = append(ratios, times[1][round]/times[0][round])
	}
	return median(times[0]), median(times[1]), median(ratios), nil
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

func p99(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)*99/100] }
