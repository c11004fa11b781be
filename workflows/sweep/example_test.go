package sweep_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"quench/schema/campaign"
	"quench/schema/tables"
	"quench/workflows/sweep"
)

// A program sweeps a campaign into a folder, and reads the mean energies back.
func Example() {
	ctx := context.Background()
	c, err := campaign.Load("testdata/example.yaml")
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "sweep")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()

	results, err := sweep.Run(ctx, c, folder, sweep.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for row, err := range results.Rows(ctx, tables.Series.Mean) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("N = %d, t = %g: E = %.4f ± %.4f\n", row.Point.Size, row.Value("t"), row.Value("energy"), row.Value("energy_err"))
	}
	// Output:
	// N = 100, t = 1: E = 0.3416 ± 0.0074
	// N = 100, t = 1000: E = 0.0078 ± 0.0001
}
