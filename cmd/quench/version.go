package main

import (
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"quench/schema/plan"
	"quench/solver"
	"quench/solver/montecarlo"
)

// version is the release. The Makefile reads it from this line.
const version = "0.2.0"

// revision is the commit, which the Makefile gives the linker.
var revision string

// build names this binary, for a store's provenance.
func build() string {
	commit := revision
	if info, ok := debug.ReadBuildInfo(); ok && commit == "" {
		for _, setting := range info.Settings {
			switch {
			case setting.Key == "vcs.revision":
				commit = setting.Value[:min(12, len(setting.Value))] + commit
			case setting.Key == "vcs.modified" && setting.Value == "true":
				commit += "-dirty"
			}
		}
	}
	if commit == "" {
		return version
	}
	return version + "+" + commit
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the versions of the build, the solver and the store format",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			simd, err := montecarlo.SIMD()
			say(cmd.OutOrStdout(), "quench %s\nsolver version %d\nstore format %d\n%s %s/%s, SIMD %s",
				build(), solver.Version, plan.LatestFormat(), runtime.Version(), runtime.GOOS, runtime.GOARCH, simd)
			return err
		},
	}
}
