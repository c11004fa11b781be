package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"quench/schema/campaign"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init FILE",
		Short: "Write a commented starter campaign",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := args[0]
			if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
				return badInput(err)
			}
			file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if errors.Is(err, fs.ErrExist) {
				err = fmt.Errorf("%s exists already, and init does not overwrite it", path)
			}
			if err != nil {
				return badInput(err)
			}
			_, err = file.Write(campaign.Starter())
			if err = errors.Join(err, file.Close()); err != nil {
				return errors.Join(err, os.Remove(path))
			}
			say(cmd.OutOrStdout(), "Wrote %s. Edit it, and then:\n  quench plan %s\n  quench run %[2]s", path, pathWord(path))
			return nil
		},
	}
}

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of campaign files, for an editor",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := cmd.OutOrStdout().Write(campaign.JSONSchema())
			return err
		},
	}
}
