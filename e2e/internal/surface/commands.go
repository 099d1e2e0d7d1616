package surface

import (
	"regexp"
	"slices"
	"strings"
)

var (
	commandList = regexp.MustCompile(`(?s)Available Commands:\n(.*?)\n\n`)
	commandLine = regexp.MustCompile(`(?m)^  (\S+)`)
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)(?: (\S+))?  .*?(?:\(default (\S+)\))?$`)
)

// Commands lists a program's commands, and for each flag its short form, its
// choices and its default. help returns what the program prints for a command's --help.
func Commands(help func(command ...string) string, command ...string) (lines []string) {
	text, name := help(command...), strings.Join(append([]string{"meshbed"}, command...), " ")
	lines = append(lines, name)
	for _, match := range flagLine.FindAllStringSubmatch(text, -1) {
		short, flag, value, initial := match[1], name+" "+match[2], match[3], match[4]
		switch {
		case value == "":
			lines = append(lines, flag)
		case strings.Contains(value, "|"):
			for choice := range strings.SplitSeq(value, "|") {
				lines = append(lines, flag+" "+choice)
			}
		default:
			lines = append(lines, flag+" VALUE")
		}
		if short != "" {
			lines = append(lines, flag+" is also "+short)
		}
		if initial != "" {
			lines = append(lines, flag+" defaults to "+initial)
		}
	}
	if list := commandList.FindStringSubmatch(text); list != nil {
		for _, match := range commandLine.FindAllStringSubmatch(list[1], -1) {
			lines = append(lines, Commands(help, append(slices.Clip(command), match[1])...)...)
		}
	}
	slices.Sort(lines)
	return lines
}
