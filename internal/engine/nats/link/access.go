package link

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
)

// Access says where a NATS server is, and how to be let in.
type Access struct {
	// URL may list several servers, with commas between them. Empty means an embedded one.
	URL string
	// A User without a Password is a token, as for the nats tool.
	User, Password, Token string
	// The rest are files: credentials, an nkey seed, and TLS's certificate, key and authority.
	Creds, NKey, Cert, Key, CA string
}

// Check returns what is wrong with a, as far as that shows without connecting.
func (a Access) Check() error {
	_, err := a.options()
	return err
}

func (a Access) options() (options []nats.Option, err error) {
	if err := checkURLs(a.URL); err != nil {
		return nil, err
	}
	switch {
	case a.Password != "" && a.User == "":
		return nil, errors.New("--password needs --user")
	case a.Token != "" && a.User != "":
		return nil, errors.New("--token cannot go with --user")
	case a.Creds != "" && a.NKey != "":
		return nil, errors.New("--nkey cannot go with --creds")
	case (a.Cert == "") != (a.Key == ""):
		return nil, errors.New("--tlscert and --tlskey need each other")
	case a.Password != "":
		options = append(options, nats.UserInfo(a.User, a.Password))
	case a.User+a.Token != "":
		options = append(options, nats.Token(a.User+a.Token))
	}
	if a.Creds != "" {
		if _, err := os.Stat(a.Creds); err != nil {
			return nil, fmt.Errorf("cannot read the credentials: %w", err)
		}
		options = append(options, nats.UserCredentials(a.Creds))
	}
	if a.NKey != "" {
		option, err := nats.NkeyOptionFromSeed(a.NKey)
		if err != nil {
			return nil, fmt.Errorf("cannot read the nkey seed in %s: %w", a.NKey, err)
		}
		options = append(options, option)
	}
	if a.Cert != "" {
		options = append(options, nats.ClientCert(a.Cert, a.Key))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	var trial nats.Options // an option reads its files when it is applied
	for _, option := range options {
		if err := option(&trial); err != nil {
			return nil, err
		}
	}
	return options, nil
}

// checkURLs keeps from the client any URL that it would quote, password and all, in an error.
func checkURLs(list string) error {
	if list == "" {
		return nil
	}
	items := strings.Split(list, ",")
	for i, item := range items {
		if _, err := parseURL(item); err != nil {
			return err
		}
		// The start of such a secret would be looked up as a server's name.
		if i > 0 && strings.Contains(item, "@") && !strings.Contains(item, "://") && !strings.Contains(items[i-1], "@") {
			return errors.New("a secret in a NATS URL seems to have a comma; write it as %2C, or use --token or --password")
		}
	}
	return nil
}

var plainHost = regexp.MustCompile(`^[\w.:%\[\]-]+$`)

func parseURL(text string) (*url.URL, error) {
	if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
		text = "nats://" + text
	}
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || !plainHost.MatchString(u.Host) || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") ||
		!slices.Contains([]string{"nats", "tls", "ws", "wss", "nats-route"}, u.Scheme) {
		return nil, errors.New("a NATS URL is not of the form nats://[USER:PASSWORD@]HOST[:PORT] (it is not shown, since it may hold a secret)")
	}
	return u, nil
}

// WithoutURLLogin returns a without the logins in its URLs, which the client would prefer to any other.
func (a Access) WithoutURLLogin() Access {
	if checkURLs(a.URL) == nil && strings.Contains(a.URL, "@") { // else Check has the words
		a.URL = withoutSecrets(a.URL)
	}
	return a
}

// withoutSecrets returns a checked list of URLs without their user names and passwords.
func withoutSecrets(list string) string {
	var shown []string
	for item := range strings.SplitSeq(list, ",") {
		if u, err := parseURL(item); err == nil {
			shown = append(shown, u.Scheme+"://"+u.Host+u.Path)
		}
	}
	return strings.Join(shown, ",")
}
