package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/cli/registry"
	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
	"github.com/meshbed/meshbed/topologies"
)

func linkCommand() *cobra.Command {
	var (
		edit   topologies.LinkEdit
		format outputFormat
	)
	command := &cobra.Command{
		Use:   "link A B",
		Short: "Change a link of a running lab",
		Example: `  meshbed link n2 n3 --down
  meshbed link n2 n3 --up --loss 20% --delay 50ms
  meshbed link heli base --radio trunk --loss 0`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return errors.New("name the two nodes of the link")
			}
			return nil
		},
		ValidArgsFunction: completeNodes(2),
	}
	actsOnLab(command, func(lab *registry.Entry, args []string) error {
		link, err := lab.Link(command.Context(), args[0], args[1], edit)
		if err != nil {
			return err
		}
		if edit.Up && link.Down {
			command.PrintErrln("warning: the link stays down while its nodes are out of range, one of them or its radio is down, or its loss is 100%")
		}
		if format.isJSON() {
			return printJSON(command.OutOrStdout(), link)
		}
		page := plain.NewPage(command.OutOrStdout())
		page.Table([][]string{link.Row()}) //nolint:staticcheck // deprecated for other programs only
		return page.Err()
	})
	flags := command.Flags()
	flags.StringVar(&edit.Radio, "radio", "", "the `RADIO`, where the two share several")
	flags.BoolVar(&edit.Down, "down", false, "cut the link")
	flags.BoolVar(&edit.Up, "up", false, "mend the link, or make one where there is none")
	flags.StringVar(&edit.Loss, "loss", "", "the `SHARE` of frames lost in each direction, such as 20%")
	flags.StringVar(&edit.Delay, "delay", "", "the one-way delay, a `TIME` such as 50ms")
	flags.StringVar(&edit.Jitter, "jitter", "", "vary the delay within ± this `TIME`")
	flags.StringVar(&edit.Rate, "rate", "", "limit the link to a `RATE` such as 1Mbit, beside its radio's; 0 is none")
	flags.BoolVar(&edit.OneWay, "one-way", false, "set the values only from A to B")
	format.register(command)
	return command
}
