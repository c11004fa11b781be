package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"quench/schema/plan"
	"quench/schema/tables"
	"quench/workflows/sweep"
)

func exportCommand() *cobra.Command {
	var name, format string
	var names []string
	for _, t := range tables.All() {
		names = append(names, t.Name)
	}
	cmd := &cobra.Command{
		Use:   "export STORE --table TABLE",
		Short: "Write a table to standard output, sorted by its key",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			t := tables.Lookup(name)
			if t == nil {
				return badInput(fmt.Errorf("unknown table %q; the tables are %s", name, strings.Join(names, ", ")))
			}
			if format != "csv" && format != "arrow" {
				return badInput(fmt.Errorf("--format must be csv or arrow, not %q", format))
			}
			store, err := sweep.Open(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			rows, err := store.Export(cmd.Context(), cmd.OutOrStdout(), t, sweep.Format(format))
			if err != nil {
				return err
			}
			if s := store.Summary(); s.State != plan.Complete {
				say(cmd.ErrOrStderr(), "warning: the campaign is not complete: %s of %s are done", grouped(s.ReplicasDone), counted(s.Replicas, "replica"))
			} else if rows == 0 {
				say(cmd.ErrOrStderr(), "warning: this campaign has no rows in %s", name)
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&name, "table", "series", "the table, such as series, series_mean or points")
	cmd.Flags().StringVar(&format, "format", "csv", "csv, or arrow for an Arrow IPC stream")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("table", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}
