package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/meshbed/meshbed/orchestrator/internal/backend"
	"github.com/meshbed/meshbed/orchestrator/internal/runner"
	"github.com/meshbed/meshbed/topologies"
)

// choice is a flag that takes one of a few words.
type choice struct {
	value *string
	words []string
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return strings.Join(c.words, "|") }

func (c choice) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("choose one of %s", strings.Join(c.words, ", "))
	}
	*c.value = word
	return nil
}

// choiceFlag adds a flag that takes one of the words. It starts as the first, unless value is set.
func choiceFlag(command *cobra.Command, value *string, name, usage string, words ...string) {
	if *value == "" {
		*value = words[0]
	}
	command.Flags().Var(choice{value, words}, name, usage)
	// This fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// outputFormat is the --format flag.
type outputFormat string

func (f *outputFormat) register(command *cobra.Command) {
	choiceFlag(command, (*string)(f), "format", "what goes to standard output", "text", "json")
}

func (f outputFormat) isJSON() bool { return f == "json" }

func printJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// sourceFlags are the flags that change a scenario.
type sourceFlags struct {
	set            []string
	seed, duration string
}

func (s *sourceFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringArrayVar(&s.set, "set", nil, "override a scenario key by its dotted path, as `KEY=VALUE`; repeatable")
	flags.StringVar(&s.seed, "seed", "", "short for --set seed=`N`")
	flags.StringVar(&s.duration, "duration", "", "short for --set duration=`TIME`")
}

func (s *sourceFlags) overrides() []string {
	overrides := slices.Clone(s.set)
	if s.seed != "" {
		overrides = append(overrides, "seed="+s.seed)
	}
	if s.duration != "" {
		overrides = append(overrides, "duration="+s.duration)
	}
	return overrides
}

func (s *sourceFlags) load(source string) (*topologies.Scenario, error) {
	return runner.NewLoader().Load(source, s.overrides()...)
}

// takesSource makes a command take one SOURCE, and completes it with the built-in names and files.
func takesSource(command *cobra.Command) {
	command.Args = func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) == 0:
			return errors.New("name a SOURCE: a file, or one of those that 'meshbed list' shows")
		case len(args) > 1:
			return fmt.Errorf("one SOURCE is enough, and %q follows it", args[1])
		}
		return nil
	}
	command.ValidArgsFunction = func(_ *cobra.Command, args []string, typed string) (names []string, _ cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		for _, builtin := range topologies.Builtins() {
			if strings.HasPrefix(builtin.Name, typed) {
				names = append(names, builtin.Name)
			}
		}
		return names, cobra.ShellCompDirectiveDefault
	}
}

// registerHostFlags adds --backend, --medium and --out, and sends warnings to standard error.
func registerHostFlags(command *cobra.Command, options *runner.Options) {
	choiceFlag(command, &options.Backend, "backend", "what a node is", backend.Netns, backend.Docker, backend.Virtual)
	choiceFlag(command, &options.Medium, "medium", "what makes links behave like radios", backend.Auto, backend.Netem, backend.Air)
	command.Flags().StringVar(&options.Out, "out", "", "write the results to `DIR` (default a new folder under runs/)")
	options.Warn = func(warning string) { command.PrintErrln("warning:", flagNames.Replace(warning)) }
}
