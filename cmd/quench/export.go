package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"quench/activities/archive"
	"quench/schema/plan"
	"quench/schema/tables"
)

var exporters = map[string]func(io.Writer, *tables.Table, tables.PointOf) tables.Exporter{"csv": tables.NewCSV, "arrow": tables.NewArrow}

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
			if exporters[format] == nil {
				return badInput(fmt.Errorf("--format must be csv or arrow, not %q", format))
			}
			a, l, err := openLedger(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			out := bufio.NewWriterSize(cmd.OutOrStdout(), 1<<16)
			exporter := exporters[format](out, t, l.PointOf)
			rows, err := export(cmd.Context(), a.Reader(l), l, t, exporter)
			if err = errors.Join(err, cmp.Or(exporter.Close(), out.Flush())); err != nil {
				return err
			}
			if s := l.Summary(); s.State != plan.Complete {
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

// export writes every row that can be read. The error names the damaged files, whose rows are missing.
func export(ctx context.Context, reader *archive.Reader, l *plan.Ledger, t *tables.Table, exporter tables.Exporter) (rows int, err error) {
	const frameRows = 1 << 14
	frame := &tables.Frame{Table: t}
	flush := func() {
		if rows += frame.Len(); err == nil && frame.Len() > 0 {
			err = exporter.Write(frame)
		}
		frame.Truncate(0)
	}
	damaged := map[string]bool{}
	for _, point := range slices.SortedFunc(slices.Values(l.Points), func(p, q plan.Point) int { return cmp.Compare(p.ID, q.ID) }) {
		cause := reader.Rows(ctx, t, point, func(row []float64) {
			if frame.Append(point.ID, row...); frame.Len() == frameRows {
				flush()
			}
		})
		if archive.IsDamage(cause) {
			damaged[cause.Error()] = true
		} else if err = cmp.Or(err, cause); err != nil {
			return rows, err
		}
	}
	if flush(); err == nil && len(damaged) > 0 {
		err = fmt.Errorf("rows are missing from the export:\n  %s", strings.Join(slices.Sorted(maps.Keys(damaged)), "\n  "))
	}
	return rows, err
}
