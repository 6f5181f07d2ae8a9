package cli

import (
	"os"
	"slices"

	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// setting is a flag with the variable that stands in for it, both named as in the nats tool.
type setting struct {
	flag, variable, help string
	value                *string
}

func settingsOf(a *link.Access) []setting {
	return []setting{
		{"nats", "NATS_URL", "the NATS server's `URL`, or several with commas", &a.URL},
		{"token", "NATS_TOKEN", "the server's `TOKEN`", &a.Token},
		{"user", "NATS_USER", "the user `NAME` on the server", &a.User},
		{"password", "NATS_PASSWORD", "that user's `PASSWORD`", &a.Password},
		{"creds", "NATS_CREDS", "a credentials `FILE`", &a.Creds},
		{"nkey", "NATS_NKEY", "a `FILE` with an nkey seed", &a.NKey},
		{"tlscert", "NATS_CERT", "the TLS certificate in `FILE`", &a.Cert},
		{"tlskey", "NATS_KEY", "its private key in `FILE`", &a.Key},
		{"tlsca", "NATS_CA", "trust the certificate authority in `FILE`", &a.CA},
	}
}

// accessFlags are --nats and the flags that let a command in there.
type accessFlags struct {
	flags  *pflag.FlagSet
	values link.Access
}

// newAccessFlags adds the flags, but for those named.
func newAccessFlags(flags *pflag.FlagSet, except ...string) *accessFlags {
	a := &accessFlags{flags: flags}
	for _, s := range settingsOf(&a.values) {
		if !slices.Contains(except, s.flag) {
			// A variable is not the flag's default, because the help shows defaults.
			flags.StringVar(s.value, s.flag, "", s.help+" (also "+s.variable+")")
		}
	}
	return a
}

// given returns the name of the first of the flags that is on the command line, or "".
func (a *accessFlags) given() string {
	for _, s := range settingsOf(&a.values) {
		if a.flags.Changed(s.flag) {
			return s.flag
		}
	}
	return ""
}

// read returns the flags, with the variables for those that are absent.
func (a *accessFlags) read() link.Access {
	access := a.values
	for _, s := range settingsOf(&access) {
		if a.flags.Lookup(s.flag) != nil && !a.flags.Changed(s.flag) {
			*s.value = os.Getenv(s.variable)
		}
	}
	// A flag also overrides the variables of the other way to log in.
	switch token, user := a.flags.Changed("token"), a.flags.Changed("user"); {
	case token && !user && !a.flags.Changed("password"):
		access.User, access.Password = "", ""
	case user && !token:
		access.Token = ""
	}
	switch creds, nkey := a.flags.Changed("creds"), a.flags.Changed("nkey"); {
	case creds && !nkey:
		access.NKey = ""
	case nkey && !creds:
		access.Creds = ""
	}
	if slices.ContainsFunc([]string{"token", "user", "creds", "nkey"}, a.flags.Changed) {
		return access.WithoutURLLogin()
	}
	return access
}

// access is read, checked. Its URL is empty if no server is named.
func (a *accessFlags) access() (link.Access, error) {
	access := a.read()
	if access.URL != "" {
		return access, run.Bad(access.Check())
	}
	if flag := a.given(); flag == "nats" {
		return link.Access{}, nil // --nats "" overrides the variable
	} else if flag != "" {
		return access, usage("--%s needs --nats URL", flag)
	}
	return link.Access{}, nil
}

// server is for a command that cannot do without a server. Close the result.
func (a *accessFlags) server() (*link.Server, error) {
	access, err := a.access()
	if err != nil {
		return nil, err
	}
	if access.URL == "" {
		return nil, usage("name a NATS server with --nats URL or NATS_URL")
	}
	return link.Open(access)
}
