package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"quench/schema/plan"
	"quench/workflows/sweep"
)

func verifyCommand() *cobra.Command {
	o := sweep.VerifyOptions{Build: build()}
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "verify STORE",
		Short: "Check every file of a store against its checksum",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if o.Recompute < 0 {
				return badInput(fmt.Errorf("--recompute must not be negative, not %d", o.Recompute))
			}
			v, err := sweep.Verify(cmd.Context(), args[0], o)
			if err != nil {
				return err
			}
			if !asJSON {
				printVerdict(cmd.OutOrStdout(), v, args[0])
			} else if err := printJSON(cmd.OutOrStdout(), v); err != nil {
				return err
			}
			return damageLeft(v, args[0])
		},
	}
	cmd.Flags().Int64Var(&o.Recompute, "recompute", 0, "also run `N` random replicas again, and compare their bits")
	cmd.Flags().BoolVar(&o.Repair, "repair", false, "remove damaged files, so that resume makes them again")
	jsonFlag(cmd, &asJSON)
	return cmd
}

// damageLeft gives an error that says how to mend what is still damaged, if anything is.
func damageLeft(v *sweep.Verdict, location string) error {
	byHand := 0
	for _, finding := range v.Findings {
		if !finding.Repairable {
			byHand++
		}
	}
	repairable := len(v.Findings) - byHand - v.Repaired
	switch {
	case repairable == 0 && byHand == 0:
		return nil
	case repairable == 0:
		return fmt.Errorf("%s must be dealt with by hand", counted(byHand, "file"))
	}
	text := fmt.Sprintf("%s found. To have the work done again:\n  quench verify %s --repair\n  %s",
		counted(repairable, "damaged file"), pathWord(location), resumeLine(location, ""))
	if byHand > 0 {
		return fmt.Errorf("%s\nThat leaves %s to be dealt with by hand", text, counted(byHand, "file"))
	}
	return errors.New(text)
}

func printVerdict(w io.Writer, v *sweep.Verdict, location string) {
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
	if v.MeansRewritten > 0 {
		say(w, "Rewrote %s of means, by rules that have been corrected since.", counted(v.MeansRewritten, "group"))
	}
	if len(v.SetAside) > 0 {
		say(w, "What the two copies added has been set aside. To have both in this store:")
		for _, file := range v.SetAside {
			say(w, "  quench run %s --store %s", shellWord(file), pathWord(location))
		}
	} else if v.MeansOutdated > 0 {
		say(w, "Some means were made by rules that have since been corrected. To rewrite them:\n  quench verify %s --repair", pathWord(location))
	} else if v.State != plan.Complete && (v.OK || v.Repaired > 0) {
		say(w, "The campaign is not complete. To finish it:\n  %s", resumeLine(location, ""))
	}
}
