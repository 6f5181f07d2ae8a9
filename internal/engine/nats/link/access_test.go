package link

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func file(t *testing.T, data []byte) string {
	name := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(name, data, 0o600))
	return name
}

// certificate returns one for 127.0.0.1 that is its own authority.
func certificate(t *testing.T) Access {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	require.NoError(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: rand.Text()}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
	}
	cert := file(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, public, private))}))
	return Access{Cert: cert, CA: cert, Key: file(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))}))}
}

// admits checks that the server lets in right, and refuses each of wrong without showing a secret.
func admits(t *testing.T, url string, right Access, wrong ...Access) {
	t.Helper()
	right.URL = url
	_, _, err := dial(t, right)
	require.NoError(t, err)
	for _, a := range append(wrong, Access{}) {
		a.URL = url
		_, _, err := dial(t, a)
		require.Error(t, err, "%+v", a)
		assert.NotContains(t, err.Error(), "s3cret")
		if a.CA == "" { // a server may just hang up on a bad certificate
			assert.ErrorIs(t, err, ErrRefused)
		}
	}
}

func TestTokenAndPassword(t *testing.T) {
	url := broker(t, BrokerConfig{Access: Access{Token: "s3cret"}}).URL()
	admits(t, url, Access{Token: "s3cret"}, Access{Token: "s3cret2"})
	admits(t, url, Access{User: "s3cret"})
	_, _, err := dial(t, Access{URL: strings.Replace(url, "//", "//s3cret@", 1)})
	require.NoError(t, err)

	url = broker(t, BrokerConfig{Access: Access{User: "ann", Password: "s3cret"}}).URL()
	admits(t, url, Access{User: "ann", Password: "s3cret"}, Access{User: "ann", Password: "s3cret2"}, Access{User: "bob", Password: "s3cret"}, Access{Token: "s3cret"})
}

func TestNKeyAndCredentialsFiles(t *testing.T) {
	user, stranger := must(nkeys.CreateUser()), must(nkeys.CreateUser())
	url := serverWith(t, server.Options{Nkeys: []*server.NkeyUser{{Nkey: must(user.PublicKey())}}})
	admits(t, url, Access{NKey: file(t, must(user.Seed()))}, Access{NKey: file(t, must(stranger.Seed()))})

	operator, account, resolver := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), new(server.MemAccResolver)
	require.NoError(t, resolver.Store(must(account.PublicKey()), must(jwt.NewAccountClaims(must(account.PublicKey())).Encode(operator))))
	signedBy := func(issuer nkeys.KeyPair) Access {
		return Access{Creds: file(t, must(jwt.FormatUserConfig(must(jwt.NewUserClaims(must(user.PublicKey())).Encode(issuer)), must(user.Seed()))))}
	}
	url = serverWith(t, server.Options{TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: resolver})
	admits(t, url, signedBy(account), signedBy(must(nkeys.CreateAccount())))
}

func TestTLS(t *testing.T) {
	ours, theirs := certificate(t), certificate(t)
	admits(t, broker(t, BrokerConfig{Access: Access{Cert: ours.Cert, Key: ours.Key}}).URL(), Access{CA: ours.CA}, Access{CA: theirs.CA})
	admits(t, broker(t, BrokerConfig{Access: ours, Verify: true}).URL(), ours, Access{CA: ours.CA}, Access{CA: ours.CA, Cert: theirs.Cert, Key: theirs.Key})
	_, _, err := dial(t, Access{URL: broker(t, BrokerConfig{}).URL(), CA: ours.CA})
	assert.ErrorIs(t, err, ErrRefused, "a client that asks for TLS does not go on without it")
}

func TestAURLsSecretIsNeverShown(t *testing.T) {
	for url, shown := range map[string]string{
		"nats://ann:s3cret@a:1":              "nats://a:1",
		"s3cret@a:1, tls://ann:s3cret@[::1]": "nats://a:1,tls://[::1]",
		"nats://ann:s3@cret@a:1":             "nats://a:1",
		"a:1,nats://s3cret@b:2":              "nats://a:1,nats://b:2",
		// These are refused.
		"nats://ann:s3cret/x@a:1": "", "nats://s3cret/x@a:1": "", "nats://s3cret#@a:1": "", "nats://ann:s3cret%@a:1": "", "http://s3cret@a": "", ",": "",
		"nats://s3cret,s3cret@a:1": "",
	} {
		s, err := Open(Access{URL: url}) // which does not connect
		if shown == "" {
			require.Error(t, err, url)
			assert.NotContains(t, err.Error(), "s3")
		} else {
			require.NoError(t, err, url)
			assert.Equal(t, "the NATS server at "+shown, s.String())
		}
	}
}

func TestAccessThatCannotWorkIsRefusedBeforeConnecting(t *testing.T) {
	junk := file(t, []byte("junk"))
	for says, a := range map[string]Access{
		"--password needs --user": {Password: "p"}, "--token cannot": {Token: "t", User: "u"}, "need each other": {Cert: junk},
		"cannot read the credentials": {Creds: junk + "x"}, "nkey seed": {NKey: junk}, "root certificate": {CA: junk}, "client certificate": {Cert: junk, Key: junk},
	} {
		assert.ErrorContains(t, a.Check(), says)
	}
}
