/* No getter, void setter or unknown command leaves an error queued, which would turn the next WANT_READ into a failure. */
#include "support/tls.h"

#define QUIET(call) ((void)(call), check_number(__FILE__, __LINE__, #call, (long)ERR_get_error(), 0), ERR_clear_error())

static int number;
static unsigned length;
static const unsigned char *data;

static void on_a_connection(SSL *ssl)
{
    QUIET(SSL_version(ssl));
    QUIET(SSL_get_version(ssl));
    QUIET(SSL_get_signature_type_nid(ssl, &number));
    QUIET(SSL_get_peer_signature_type_nid(ssl, &number));
    QUIET(SSL_get_finished(ssl, NULL, 0));
    QUIET(SSL_get_peer_finished(ssl, NULL, 0));
    QUIET(SSL_get_client_random(ssl, NULL, 0));
    QUIET(SSL_get_server_random(ssl, NULL, 0));
    QUIET(SSL_get0_alpn_selected(ssl, &data, &length));
    QUIET(SSL_get_client_CA_list(ssl));
    QUIET(SSL_get0_peer_CA_list(ssl));
    QUIET(SSL_get_current_cipher(ssl));
    QUIET(SSL_get_pending_cipher(ssl));
    QUIET(SSL_get_ciphers(ssl));
    QUIET(SSL_get_cipher_list(ssl, 0));
    QUIET(SSL_get_client_ciphers(ssl));
    QUIET(SSL_is_server(ssl));
    QUIET(SSL_get_SSL_CTX(ssl));
    QUIET(SSL_get_ex_data(ssl, 0));
    QUIET(SSL_set_default_passwd_cb(ssl, NULL));
    QUIET(SSL_set_default_passwd_cb_userdata(ssl, NULL));
    QUIET(SSL_get_default_passwd_cb(ssl));
    QUIET(SSL_get_default_passwd_cb_userdata(ssl));
    QUIET(SSL_get_certificate(ssl));
    QUIET(SSL_get_privatekey(ssl));
    QUIET(SSL_set_hostflags(ssl, 0));
    QUIET(SSL_get0_peername(ssl));
    QUIET(SSL_set_info_callback(ssl, NULL));
    QUIET(SSL_get_info_callback(ssl));
    QUIET(SSL_set_msg_callback(ssl, NULL));
    QUIET(SSL_state_string(ssl));
    QUIET(SSL_state_string_long(ssl));
    QUIET(SSL_in_before(ssl));
    QUIET(SSL_in_init(ssl));
    QUIET(SSL_is_init_finished(ssl));
    QUIET(SSL_get_shutdown(ssl));
    QUIET(SSL_pending(ssl));
    QUIET(SSL_has_pending(ssl));
    QUIET(SSL_want(ssl));
    QUIET(SSL_get_options(ssl));
    QUIET(SSL_set_security_level(ssl, 1));
    QUIET(SSL_get_security_level(ssl));
    QUIET(SSL_set_quiet_shutdown(ssl, 0));
    QUIET(SSL_get_quiet_shutdown(ssl));
    QUIET(SSL_set_read_ahead(ssl, 0));
    QUIET(SSL_get_read_ahead(ssl));
    QUIET(SSL_get0_peer_certificate(ssl));
    QUIET(SSL_get_peer_cert_chain(ssl));
    QUIET(SSL_get0_verified_chain(ssl));
    QUIET(SSL_get_verify_result(ssl));
    QUIET(SSL_set_verify_result(ssl, 0));
    QUIET(SSL_get_servername(ssl, 0));
    QUIET(SSL_get_servername_type(ssl));
    QUIET(SSL_get_session(ssl));
    QUIET(SSL_session_reused(ssl));
    QUIET(SSL_get_num_tickets(ssl));
    QUIET(SSL_get_rbio(ssl));
    QUIET(SSL_get_wbio(ssl));
    QUIET(SSL_get_fd(ssl));
    QUIET(SSL_get_rfd(ssl));
    QUIET(SSL_get_wfd(ssl));
    QUIET(SSL_get0_param(ssl));
    QUIET(SSL_get_verify_mode(ssl));
    QUIET(SSL_get_verify_callback(ssl));
    QUIET(SSL_set_verify_depth(ssl, 1));
    QUIET(SSL_get_verify_depth(ssl));
    QUIET(SSL_set_post_handshake_auth(ssl, 1));
    QUIET(X509_free(SSL_get1_peer_certificate(ssl)));
    QUIET(SSL_SESSION_free(SSL_get1_session(ssl)));
    QUIET(sk_SSL_CIPHER_free(SSL_get1_supported_ciphers(ssl)));
    QUIET(SSL_set_verify(ssl, SSL_get_verify_mode(ssl), NULL));
    QUIET(SSL_set_shutdown(ssl, SSL_get_shutdown(ssl)));
    QUIET(SSL_set_client_CA_list(ssl, NULL));
    QUIET(SSL_set_bio(ssl, SSL_get_rbio(ssl), SSL_get_wbio(ssl)));
    QUIET(SSL_get_max_early_data(ssl));
    QUIET(SSL_get_early_data_status(ssl));
    QUIET(SSL_set_cert_cb(ssl, NULL, NULL));
    QUIET(SSL_set_tmp_dh_callback(ssl, NULL));
    QUIET(SSL_group_to_name(ssl, NID_undef));

    EVP_PKEY *key = NULL;
    QUIET(SSL_get_peer_tmp_key(ssl, &key));
    EVP_PKEY_free(key);
}

static void on_a_context(SSL_CTX *context)
{
    QUIET(SSL_CTX_set_alpn_select_cb(context, NULL, NULL));
    QUIET(SSL_CTX_get_client_CA_list(context));
    QUIET(SSL_CTX_get_ciphers(context));
    QUIET(SSL_CTX_set_client_hello_cb(context, NULL, NULL));
    QUIET(SSL_CTX_get_ex_data(context, 0));
    QUIET(SSL_CTX_get_client_cert_cb(context));
    QUIET(SSL_CTX_set_default_passwd_cb(context, NULL));
    QUIET(SSL_CTX_set_default_passwd_cb_userdata(context, NULL));
    QUIET(SSL_CTX_get_default_passwd_cb(context));
    QUIET(SSL_CTX_get_default_passwd_cb_userdata(context));
    QUIET(SSL_CTX_get0_certificate(context));
    QUIET(SSL_CTX_get0_privatekey(context));
    QUIET(SSL_CTX_set_info_callback(context, NULL));
    QUIET(SSL_CTX_get_info_callback(context));
    QUIET(SSL_CTX_set_msg_callback(context, NULL));
    QUIET(SSL_CTX_set_keylog_callback(context, NULL));
    QUIET(SSL_CTX_get_keylog_callback(context));
    QUIET(SSL_CTX_get_options(context));
    QUIET(SSL_CTX_set_security_level(context, 1));
    QUIET(SSL_CTX_get_security_level(context));
    QUIET(SSL_CTX_set_quiet_shutdown(context, 0));
    QUIET(SSL_CTX_get_quiet_shutdown(context));
    QUIET(SSL_CTX_flush_sessions(context, 0));
    QUIET(SSL_CTX_set_cert_cb(context, NULL, NULL));
    QUIET(SSL_CTX_set_client_cert_cb(context, NULL));
    QUIET(SSL_CTX_set_cert_verify_callback(context, NULL, NULL));
    QUIET(SSL_CTX_set_tmp_dh_callback(context, NULL));
    QUIET(SSL_CTX_set_tlsext_ticket_key_evp_cb(context, NULL));
    QUIET(SSL_CTX_sess_set_new_cb(context, NULL));
    QUIET(SSL_CTX_sess_set_get_cb(context, NULL));
    QUIET(SSL_CTX_sess_set_remove_cb(context, NULL));
    QUIET(SSL_CTX_get_timeout(context));
    QUIET(SSL_CTX_get_num_tickets(context));
    QUIET(SSL_CTX_get_cert_store(context));
    QUIET(SSL_CTX_get0_param(context));
    QUIET(SSL_CTX_get_verify_mode(context));
    QUIET(SSL_CTX_get_verify_callback(context));
    QUIET(SSL_CTX_set_verify_depth(context, 1));
    QUIET(SSL_CTX_get_verify_depth(context));
    QUIET(SSL_CTX_set_post_handshake_auth(context, 1));
    QUIET(SSL_CTX_set_verify(context, SSL_VERIFY_NONE, NULL));
    QUIET(SSL_CTX_set_client_CA_list(context, NULL));
    QUIET(SSL_CTX_get_max_early_data(context));
}

static void on_a_session(SSL_SESSION *session)
{
    QUIET(SSL_SESSION_is_resumable(session));
    QUIET(SSL_SESSION_get_id(session, &length));
    QUIET(SSL_SESSION_get0_peer(session));
    QUIET(SSL_SESSION_get0_cipher(session));
    QUIET(SSL_SESSION_get_protocol_version(session));
    QUIET(SSL_SESSION_get0_hostname(session));
    QUIET(SSL_SESSION_has_ticket(session));
    QUIET(SSL_SESSION_get_ticket_lifetime_hint(session));
    QUIET(SSL_SESSION_get_time(session));
    QUIET(SSL_SESSION_get_timeout(session));
    QUIET(SSL_SESSION_get_ex_data(session, 0));
}

/* Every command but those that set something, or that hand over a key. */
static void on_commands(SSL *ssl)
{
    static const unsigned char others[][2] = { { 3, 6 }, { 14, 16 }, { 42, 42 }, { 44, 44 }, { 51, 59 }, { 63, 65 }, { 67, 67 },
        { 69, 69 }, { 71, 72 }, { 75, 75 }, { 77, 81 }, { 88, 89 }, { 91, 92 }, { 97, 98 }, { 101, 102 }, { 104, 107 },
        { 109, 109 }, { 116, 116 }, { 123, 125 }, { 133, 133 }, { 136, 136 }, { 139, 145 } };
    long room[64];

    for (int command = 0; command < 200; command++) {
        int is_other = 0;
        char name[32];

        for (size_t i = 0; i < COUNT(others); i++)
            is_other |= command >= others[i][0] && command <= others[i][1];
        if (is_other)
            continue;
        snprintf(name, sizeof(name), "command %d", command);
        row(name);
        QUIET(SSL_ctrl(ssl, command, 0, room));
        QUIET(SSL_CTX_ctrl(SSL_get_SSL_CTX(ssl), command, 0, room));
    }
}

static void after_each_flight(void)
{
    for (int flights = 1; flights <= 3; flights++) {
        Pair pair = pair_with(NULL, "server");
        char byte;

        for (int i = 0; i < flights; i++)
            step(&pair.client), step(&pair.server);
        for (End *end = &pair.client; end != NULL; end = end == &pair.client ? &pair.server : NULL) {
            on_a_connection(end->ssl);
            on_a_context(SSL_get_SSL_CTX(end->ssl));
            if (SSL_get_session(end->ssl) != NULL)
                on_a_session(SSL_get_session(end->ssl));
            on_commands(end->ssl);
        }
        CHECK_EQ(note(&pair.server, SSL_read(pair.server.ssl, &byte, 1)), SSL_ERROR_WANT_READ);
        pair_free(&pair);
    }
}

int main(void)
{
    EACH_VERSION(after_each_flight);
    return finish();
}
