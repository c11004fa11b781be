package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"quench/cmd/quench/internal/report"
	"quench/schema/plan"
)

func reportCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "report STORE --out DIR",
		Short: "Draw a store, finished or not, as a page and as SVG, PDF and PNG files",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			if out == "" {
				return badInput(errors.New("report needs --out DIR, the folder to write"))
			}
			a, l, err := openLedger(ctx, args[0])
			if err != nil {
				return err
			}
			r, err := report.Read(ctx, a, l, build())
			if err != nil {
				return err
			}
			if err := os.MkdirAll(out, 0o777); err != nil {
				return badInput(fmt.Errorf("--out: %w", err))
			}
			if err := r.Write(ctx, out); err != nil {
				return err
			}
			say(cmd.OutOrStdout(), "Wrote %s, with %s.", filepath.Join(out, report.PageFile), counted(len(r.Figures()), "figure"))
			if s := r.Summary; s.State != plan.Complete {
				say(cmd.OutOrStdout(), "The campaign is not complete: %s of %s are done.", grouped(s.ReplicasDone), counted(s.Replicas, "replica"))
			}
			if len(r.Damage) > 0 {
				return fmt.Errorf("the report leaves out what needs %s; see quench verify %s", counted(len(r.Damage), "damaged file"), shellWord(args[0]))
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "the `folder` to write")
	return cmd
}
