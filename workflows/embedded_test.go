//go:build !race

package workflows_test

import (
	"testing"

	"go.temporal.io/sdk/client"

	"quench/infra/server"
)

// startServer gives a client of a Temporal server that lasts as long as the test.
func startServer(t *testing.T) client.Client {
	s, err := server.Embedded(patient(t))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	c, err := s.Dial(patient(t), quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}
