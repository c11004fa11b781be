// Command quench runs parameter sweeps of the disordered oscillator model. docs/commands.md describes it.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"quench/activities/archive"
	"quench/infra/cluster"
	"quench/infra/store"
	"quench/schema/plan"
	"quench/solver/montecarlo"
)

func main() {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, func() {
		// Slurm may send SIGTERM twice, and a log may have lost its reader. Only a second Ctrl-C cuts the saving short.
		signal.Reset(os.Interrupt)
		signal.Ignore(syscall.SIGPIPE)
	})
	code := execute(ctx)
	stop()
	os.Exit(code)
}

func execute(ctx context.Context) (exitCode int) {
	root := &cobra.Command{
		Use:           "quench",
		Short:         "Run parameter sweeps of the disordered oscillator model",
		Long:          "Run parameter sweeps of the disordered oscillator model.\n\nStart with:\n  quench init sweep.yaml\n  quench run sweep.yaml",
		Version:       build(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	cobra.EnableCommandSorting = false
	root.AddCommand(
		initCommand(),
		planCommand(),
		runCommand(),
		resumeCommand(),
		submitCommand(),
		statusCommand(),
		cancelCommand(),
		verifyCommand(),
		exportCommand(),
		reportCommand(),
		fitCommand(),
		workerCommand(),
		serverCommand(),
		schemaCommand(),
		versionCommand(),
	)
	understood := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
			return err
		}
		understood = true
		_, err := montecarlo.SIMD()
		return badInput(err)
	}
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case !understood:
		say(os.Stderr, "quench: %v\nUsage: %s\nSee \"%s --help\".", err, cmd.UseLine(), cmd.CommandPath())
		return 2
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		say(os.Stderr, "quench: interrupted")
		return 1
	case errors.As(err, new(inputError)):
		// These begin with their file and line, which editors read.
		say(os.Stderr, "%v", err)
		return 2
	}
	say(os.Stderr, "quench: %v", err)
	_, refused := errors.AsType[*plan.Refusal](err)
	if refused || errors.Is(err, store.ErrLocation) || errors.Is(err, archive.ErrNoCampaign) || errors.Is(err, cluster.ErrConfig) {
		return 2
	}
	return 1
}

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// badInput marks an error as the user's to mend, which is exit code 2.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}
