package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/format/plain"
	"github.com/meshbed/meshbed/topologies"
)

type listing struct {
	Scenarios  []listed `json:"scenarios"`
	Generators []listed `json:"generators"`
}

type listed struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

func listCommand() *cobra.Command {
	var format outputFormat
	command := &cobra.Command{
		Use:   "list",
		Short: "List the built-in scenarios and generators",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			all := listing{list(topologies.Builtins()), list(topologies.Generators())}
			if format.isJSON() {
				return printJSON(command.OutOrStdout(), all)
			}
			page := plain.NewPage(command.OutOrStdout())
			page.Heading("Scenarios")
			page.Table(firstSentences(all.Scenarios))
			page.Heading("Generators")
			page.Table(firstSentences(all.Generators))
			page.Blank()
			page.Line("Run one with 'meshbed run NAME'. Start your own with 'meshbed convert NAME --to scenario'.")
			return page.Err()
		},
	}
	format.register(command)
	return command
}

func list(builtins []topologies.Builtin) (entries []listed) {
	for _, builtin := range builtins {
		entries = append(entries, listed{builtin.Name, strings.Join(strings.Fields(builtin.Description), " ")})
	}
	return entries
}

func firstSentences(entries []listed) (rows [][]string) {
	for _, entry := range entries {
		sentence, _, _ := strings.Cut(entry.Description, ". ")
		rows = append(rows, []string{entry.Name, strings.TrimSuffix(sentence, ".")})
	}
	return rows
}
