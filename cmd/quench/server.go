package main

import (
	"fmt"
	"log/slog"
	"net"

	"github.com/spf13/cobra"

	"quench/infra/cluster"
	"quench/infra/server"
)

func serverCommand() *cobra.Command {
	var o server.Options
	cmd := &cobra.Command{
		Use:   "server",
		Short: "Run a persistent Temporal, for a group that has none",
		Long: "Run a persistent Temporal, for a group that has none.\n\n" +
			"On its first start it makes credentials that only you can read, and it answers no one without them.\n" +
			"Your own workers and launches find them in the default folder; give others the profile file.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if _, _, err := net.SplitHostPort(o.Listen); err != nil {
				return badInput(fmt.Errorf("--listen must be HOST:PORT or :PORT, not %q", o.Listen))
			}
			elsewhere := o.Dir != ""
			if !elsewhere {
				if o.Dir, err = cluster.ServerDir(); err != nil {
					return badInput(fmt.Errorf("%w; give --dir", err))
				}
			}
			o.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
			s, err := server.Persistent(cmd.Context(), o)
			if err != nil {
				return err
			}
			defer s.Close()
			say(cmd.OutOrStdout(), "Temporal is listening at %s. To use it:", s.Address)
			if elsewhere {
				say(cmd.OutOrStdout(), "  export TEMPORAL_CONFIG_FILE=%s", shellWord(s.Profile))
			}
			say(cmd.OutOrStdout(), "  quench worker --store ROOT --temporal %s\n  quench run FILE --store ROOT/NAME --temporal %[1]s\n"+
				"  temporal workflow list --profile cli --config-file %s\n"+
				"The credentials are in %s. Whoever has that file can control every campaign here.", s.Address, shellWord(s.Profile), s.Profile)
			<-cmd.Context().Done()
			return nil
		},
	}
	cmd.Flags().StringVar(&o.Dir, "dir", "", "the `folder` for the database and the credentials (default: quench/server in your configuration folder)")
	cmd.Flags().StringVar(&o.Listen, "listen", "127.0.0.1:7233", "the `HOST:PORT` to listen on; :7233 serves other machines")
	return cmd
}
