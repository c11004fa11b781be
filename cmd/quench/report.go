package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"quench/cmd/quench/internal/report"
	"quench/schema/plan"
	"quench/workflows/sweep"
)

func reportCommand() *cobra.Command {
	var out string
	var terms where
	cmd := &cobra.Command{
		Use:   "report STORE --out DIR",
		Short: "Draw a store, finished or not, as a page and as SVG, PDF and PNG files",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			if out == "" {
				return badInput(errors.New("report needs --out DIR, the folder to write"))
			}
			store, err := sweep.Open(ctx, args[0])
			if err != nil {
				return err
			}
			if store, err = terms.pick(store); err != nil {
				return err
			}
			picked := report.Selection{Terms: terms, IDs: map[string]bool{}}
			for _, point := range store.Points() {
				picked.IDs[point.ID] = true
			}
			r, err := report.Read(ctx, store.Archive, store.Ledger, picked, build())
			if err != nil {
				return err
			}
			if err := os.MkdirAll(out, 0o777); err != nil {
				return badInput(fmt.Errorf("--out: %w", err))
			}
			if err := r.Write(ctx, out); errors.As(err, new(*report.InTheWay)) {
				return badInput(err)
			} else if err != nil {
				return err
			}
			say(cmd.OutOrStdout(), "Wrote %s, with %s.", filepath.Join(out, report.PageFile), counted(len(r.Figures()), "figure"))
			if s := r.Summary; s.State != plan.Complete {
				say(cmd.OutOrStdout(), "The campaign is not complete: %s.", whatIsLeft(s))
			}
			if len(r.Damage) > 0 {
				return fmt.Errorf("the report leaves out what needs %s; see quench verify %s", counted(len(r.Damage), "damaged file"), pathWord(args[0]))
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "the `folder` to write")
	terms.flag(cmd)
	return cmd
}
