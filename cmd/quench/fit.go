package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"quench/cmd/quench/internal/fit"
)

func fitCommand() *cobra.Command {
	var options fit.Options
	var out string
	var force, asJSON bool
	cmd := &cobra.Command{
		Use:   "fit DATA --out DIR",
		Short: "Find the disorder that reproduces a measured relaxation, spectrum or response",
		Long: `Fit a sum of decaying exponentials to DATA, a text file or an .xlsx workbook. It has columns of time and
correlation, of frequency and power, or of frequency and the two parts of a susceptibility or a modulus, and perhaps
of errors. DIR gets the disorder (disorder.csv), the curve (fit.csv), a plot, and a campaign whose equilibrium
correlation is that relaxation (campaign.yaml).`,
		Example: `  quench fit relaxation.csv --out fitted
  quench fit dls.asc --siegert --block 1 --y 3 --out fitted
  quench fit noise.dat --kind spectrum --hertz --out fitted
  quench fit permittivity.txt --kind susceptibility --hertz --to 1e6 --out fitted
  quench fit sweeps.xlsx --kind modulus --sheet PS --where T=130 --out fitted`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if out == "" {
				return badInput(errors.New("fit needs --out DIR, the folder to write"))
			}
			f, err := fit.Load(args[0], options)
			if err != nil {
				return badInput(err)
			}
			if err := cmd.Context().Err(); err != nil {
				return err
			}
			if err := f.Write(out, force); errors.Is(err, fit.ErrInTheWay) {
				return badInput(err)
			} else if err != nil {
				return err
			}
			for _, warning := range f.Summary.Warnings {
				cmd.PrintErrln("warning:", warning)
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), f.Summary)
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\nWrote %s in %s. To simulate it:\n  quench run %s\n",
				f.Summary, strings.Join(fit.Files, ", "), out, filepath.Join(out, "campaign.yaml"))
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&out, "out", "", "the `folder` to write")
	flags.StringVar(&options.Kind, "kind", "correlation",
		"what the data is: correlation (against time), or spectrum, susceptibility or modulus (against angular frequency)")
	flags.BoolVar(&options.Siegert, "siegert", false, "the data is light scattering's g2 or g2 − 1, the square of the correlation")
	flags.BoolVar(&options.Hertz, "hertz", false, "the frequencies are in cycles, not radians")
	flags.StringVar(&options.X, "x", "", "the `column` of times or frequencies, by name or by number from 1")
	flags.StringVar(&options.Y, "y", "", "the `column` of values; for a susceptibility or a modulus, REAL,LOSS or the loss alone")
	flags.StringVar(&options.Errors, "errors", "", "the `column` of standard errors, one for each of --y, or none")
	flags.StringVar(&options.From, "from", "", "the least `x` to fit")
	flags.StringVar(&options.To, "to", "", "the greatest `x` to fit")
	flags.StringArrayVar(&options.Where, "where", nil, "fit only the rows with `COLUMN=VALUE` (may be repeated)")
	flags.IntVar(&options.Block, "block", 0, "the `number`, from 1, of the block of rows to fit")
	flags.StringVar(&options.Sheet, "sheet", "", "the `name` of the workbook's sheet to fit")
	flags.BoolVar(&options.Negate, "negate", false, "fit minus y")
	flags.BoolVar(&options.KeepFirst, "keep-first", false, "fit the first points even if the rest of the curve does not bear them out")
	flags.StringVar(&options.Residuals, "residuals", "auto", "how to weigh the data: auto, absolute or relative")
	flags.BoolVar(&force, "force", false, "overwrite files in the folder that an earlier fit did not leave as they are")
	flags.BoolVar(&asJSON, "json", false, "print the summary as JSON")
	return cmd
}
