package metrics_test

import (
	"fmt"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/metrics"
)

func Example() {
	k, done := exampletest.Helpdesk(host.AppConfig{})
	defer done()

	registry := prometheus.NewRegistry()
	registry.MustRegister(metrics.New(k.App))

	families, err := registry.Gather()
	exampletest.Check(err)
	for _, family := range families {
		if family.GetName() == "metacore_websockets" {
			fmt.Println(family.GetName(), family.GetMetric()[0].GetGauge().GetValue())
		}
	}
	// Output: metacore_websockets 0
}
