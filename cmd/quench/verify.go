package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"quench/activities"
	"quench/activities/archive"
	"quench/schema/plan"
)

type verdict struct {
	// OK means that nothing was found damaged.
	OK    bool   `json:"ok"`
	State string `json:"state"`
	archive.Audit
	Recomputed int64 `json:"recomputed"`
	Repaired   int   `json:"repaired"`
}

func verifyCommand() *cobra.Command {
	var sample int64
	var repair, asJSON bool
	cmd := &cobra.Command{
		Use:   "verify STORE",
		Short: "Check every file of a store against its checksum",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if sample < 0 {
				return badInput(fmt.Errorf("--recompute must not be negative, not %d", sample))
			}
			v, err := verify(cmd, args[0], sample, repair)
			if err != nil {
				return err
			}
			if !asJSON {
				v.print(cmd.OutOrStdout(), args[0])
			} else if err := printJSON(cmd.OutOrStdout(), v); err != nil {
				return err
			}
			switch left := len(v.Findings) - v.Repaired; {
			case left == 0:
				return nil
			case repair:
				return fmt.Errorf("%s must be dealt with by hand", counted(left, "file"))
			default:
				return fmt.Errorf("%s found. To have the work done again:\n  quench verify %s --repair\n  quench resume %[2]s",
					counted(left, "damaged file"), shellWord(args[0]))
			}
		},
	}
	cmd.Flags().Int64Var(&sample, "recompute", 0, "also run `N` random replicas again, and compare their bits")
	cmd.Flags().BoolVar(&repair, "repair", false, "remove damaged files, so that resume makes them again")
	jsonFlag(cmd, &asJSON)
	return cmd
}

func verify(cmd *cobra.Command, location string, sample int64, repair bool) (v verdict, err error) {
	ctx := cmd.Context()
	a, l, err := openLedger(ctx, location)
	if err != nil {
		return v, err
	}
	if v.Audit, err = a.Verify(ctx, l); err != nil {
		return v, err
	}
	if sample > 0 {
		var disputed []archive.Finding
		if v.Recomputed, disputed, err = activities.Recompute(ctx, a, l, sample); err != nil {
			return v, err
		}
		v.Findings = append(v.Findings, disputed...)
	}
	if v.OK = len(v.Findings) == 0; repair && !v.OK {
		// Nothing is removed that this build could not make again.
		if err := l.CheckSolver(); err != nil {
			return v, err
		}
		for _, finding := range v.Findings {
			if !finding.Repairable {
				continue
			}
			if err := a.Repair(ctx, finding); err != nil {
				return v, err
			}
			v.Repaired++
		}
		if l, err = a.Ledger(ctx); err != nil {
			return v, err
		}
	}
	v.State = l.Summary().State
	return v, nil
}

func (v *verdict) print(w io.Writer, location string) {
	for _, finding := range v.Findings {
		say(w, "damaged: %s: %s", finding.Key, finding.Cause)
	}
	line := counted(v.Files, "file") + " checked"
	if v.Recomputed > 0 {
		line += ", " + counted(v.Recomputed, "replica") + " recomputed"
	}
	if v.OK {
		line += ": all sound"
	} else if v.Repaired > 0 {
		line += ", " + grouped(v.Repaired) + " mended or queued"
	}
	say(w, "%s.", line)
	if v.State != plan.Complete {
		say(w, "The campaign is not complete. To finish it:\n  quench resume %s", shellWord(location))
	}
}
