package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"quench/schema/plan"
	"quench/schema/tables"
	"quench/workflows/sweep"
)

type exportFlags struct {
	table, format, out string
	where              where
}

func exportCommand() *cobra.Command {
	var e exportFlags
	cmd := &cobra.Command{
		Use:   "export STORE [--table TABLE] [--format parquet --out DIR]",
		Short: "Write a table to standard output, or one Parquet file for each table",
		Args:  cobra.ExactArgs(1),
		RunE:  func(cmd *cobra.Command, args []string) error { return e.export(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&e.table, "table", "series", "the table, such as series, series_mean or points; without it, parquet takes all")
	flags.StringVar(&e.format, "format", "csv", "csv, arrow for an Arrow IPC stream, or parquet")
	flags.StringVar(&e.out, "out", "", "for parquet: the `folder` that gets TABLE.parquet")
	e.where.flag(cmd)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("table", cobra.FixedCompletions(tableNames(), cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}

func tableNames() (names []string) {
	for _, t := range tables.All() {
		names = append(names, t.Name)
	}
	return names
}

func (e *exportFlags) check() error {
	switch format := sweep.Format(e.format); {
	case tables.Lookup(e.table) == nil:
		return fmt.Errorf("unknown table %q; the tables are %s", e.table, strings.Join(tableNames(), ", "))
	case !slices.Contains([]sweep.Format{sweep.CSV, sweep.Arrow, sweep.Parquet}, format):
		return fmt.Errorf("--format must be csv, arrow or parquet, not %q", format)
	case format == sweep.Parquet && e.out == "":
		return errors.New("--format parquet needs --out DIR, the folder to write")
	case format != sweep.Parquet && e.out != "":
		return fmt.Errorf("--out goes with --format parquet; %s goes to standard output", format)
	}
	return nil
}

func (e *exportFlags) export(cmd *cobra.Command, location string) error {
	if err := e.check(); err != nil {
		return badInput(err)
	}
	store, err := sweep.Open(cmd.Context(), location)
	if err != nil {
		return err
	}
	if store, err = e.where.pick(store); err != nil {
		return err
	}
	var rows int64
	if e.out == "" {
		rows, err = store.Export(cmd.Context(), cmd.OutOrStdout(), tables.Lookup(e.table), sweep.Format(e.format))
	} else {
		rows, err = e.toFolder(cmd, store)
	}
	if err != nil {
		return err
	}
	switch s := store.Summary(); {
	case s.State != plan.Complete:
		say(cmd.ErrOrStderr(), "warning: the campaign is not complete: %s", whatIsLeft(s))
	case rows == 0 && len(e.where) > 0:
		say(cmd.ErrOrStderr(), "warning: those points have no rows in %s", e.table)
	case rows == 0:
		say(cmd.ErrOrStderr(), "warning: this campaign has no rows in %s", e.table)
	}
	return nil
}

func (e *exportFlags) toFolder(cmd *cobra.Command, store *sweep.Store) (rows int64, err error) {
	var chosen []*tables.Table
	if cmd.Flags().Changed("table") {
		chosen = append(chosen, tables.Lookup(e.table))
	}
	files, err := store.ExportFolder(cmd.Context(), e.out, chosen...)
	for _, file := range files {
		rows += file.Rows
		say(cmd.OutOrStdout(), "Wrote %s, with %s.", file.Path, counted(file.Rows, "row"))
	}
	return rows, err
}
