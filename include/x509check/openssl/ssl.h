/* OpenSSL's TLS types and macros, over the functions in generated_ssl.h. */
#ifndef X509CHECK_OPENSSL_SSL_H
#define X509CHECK_OPENSSL_SSL_H

#include "x509.h"

typedef struct ssl_st SSL;
typedef struct ssl_ctx_st SSL_CTX;
typedef struct ssl_method_st SSL_METHOD;
typedef struct ssl_cipher_st SSL_CIPHER;
typedef struct ssl_session_st SSL_SESSION;
typedef struct dh_st DH;
typedef struct ossl_decoder_ctx_st OSSL_DECODER_CTX;

/* The macro adds a const, and C++ allows a second one only through a typedef. */
typedef const SSL_CIPHER X509CHECK_CONST_CIPHER;
X509CHECK_DEFINE_STACK(SSL_CIPHER, X509CHECK_CONST_CIPHER)

#include "generated_ssl.h"

#define SSL_library_init() OPENSSL_init_ssl(0, NULL)
#define SSL_load_error_strings() OPENSSL_init_ssl(OPENSSL_INIT_LOAD_SSL_STRINGS, NULL)
#define OpenSSL_add_ssl_algorithms SSL_library_init
#define SSLv23_method TLS_method
#define SSLv23_client_method TLS_client_method
#define SSLv23_server_method TLS_server_method
#define SSL_get_peer_certificate SSL_get1_peer_certificate
#define SSL_get0_session SSL_get_session
#define SSL_CTX_set1_curves_list SSL_CTX_set1_groups_list
#define SSL_set1_curves_list SSL_set1_groups_list

#define SSL_get_ex_new_index(number, argument, on_new, on_dup, on_free) \
    CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_SSL, number, argument, on_new, on_dup, on_free)
#define SSL_CTX_get_ex_new_index(number, argument, on_new, on_dup, on_free) \
    CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_SSL_CTX, number, argument, on_new, on_dup, on_free)
#define SSL_SESSION_get_ex_new_index(number, argument, on_new, on_dup, on_free) \
    CRYPTO_get_ex_new_index(CRYPTO_EX_INDEX_SSL_SESSION, number, argument, on_new, on_dup, on_free)
#define SSL_set_app_data(ssl, data) SSL_set_ex_data(ssl, 0, (void *)(data))
#define SSL_get_app_data(ssl) SSL_get_ex_data(ssl, 0)
#define SSL_CTX_set_app_data(context, data) SSL_CTX_set_ex_data(context, 0, (void *)(data))
#define SSL_CTX_get_app_data(context) SSL_CTX_get_ex_data(context, 0)

#define SSL_want_nothing(ssl) (SSL_want(ssl) == SSL_NOTHING)
#define SSL_want_read(ssl) (SSL_want(ssl) == SSL_READING)
#define SSL_want_write(ssl) (SSL_want(ssl) == SSL_WRITING)
#define SSL_want_retry_verify(ssl) (SSL_want(ssl) == SSL_RETRY_VERIFY)
#define SSL_set_retry_verify(ssl) (SSL_ctrl(ssl, SSL_CTRL_SET_RETRY_VERIFY, 0, NULL) > 0)
#define SSL_in_connect_init(ssl) (SSL_in_init(ssl) && !SSL_is_server(ssl))
#define SSL_in_accept_init(ssl) (SSL_in_init(ssl) && SSL_is_server(ssl))

#define SSL_get_cipher(ssl) SSL_CIPHER_get_name(SSL_get_current_cipher(ssl))
#define SSL_get_cipher_name SSL_get_cipher
#define SSL_get_cipher_bits(ssl, out) SSL_CIPHER_get_bits(SSL_get_current_cipher(ssl), out)
#define SSL_get_cipher_version(ssl) SSL_CIPHER_get_version(SSL_get_current_cipher(ssl))

#define SSL_CTX_set_mode(context, mode) SSL_CTX_ctrl(context, SSL_CTRL_MODE, mode, NULL)
#define SSL_set_mode(ssl, mode) SSL_ctrl(ssl, SSL_CTRL_MODE, mode, NULL)
#define SSL_CTX_clear_mode(context, mode) SSL_CTX_ctrl(context, SSL_CTRL_CLEAR_MODE, mode, NULL)
#define SSL_clear_mode(ssl, mode) SSL_ctrl(ssl, SSL_CTRL_CLEAR_MODE, mode, NULL)
#define SSL_CTX_get_mode(context) SSL_CTX_ctrl(context, SSL_CTRL_MODE, 0, NULL)
#define SSL_get_mode(ssl) SSL_ctrl(ssl, SSL_CTRL_MODE, 0, NULL)
#define SSL_CTX_set_min_proto_version(context, version) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_MIN_PROTO_VERSION, version, NULL)
#define SSL_set_min_proto_version(ssl, version) SSL_ctrl(ssl, SSL_CTRL_SET_MIN_PROTO_VERSION, version, NULL)
#define SSL_CTX_set_max_proto_version(context, version) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_MAX_PROTO_VERSION, version, NULL)
#define SSL_set_max_proto_version(ssl, version) SSL_ctrl(ssl, SSL_CTRL_SET_MAX_PROTO_VERSION, version, NULL)
#define SSL_CTX_get_min_proto_version(context) SSL_CTX_ctrl(context, SSL_CTRL_GET_MIN_PROTO_VERSION, 0, NULL)
#define SSL_get_min_proto_version(ssl) SSL_ctrl(ssl, SSL_CTRL_GET_MIN_PROTO_VERSION, 0, NULL)
#define SSL_CTX_get_max_proto_version(context) SSL_CTX_ctrl(context, SSL_CTRL_GET_MAX_PROTO_VERSION, 0, NULL)
#define SSL_get_max_proto_version(ssl) SSL_ctrl(ssl, SSL_CTRL_GET_MAX_PROTO_VERSION, 0, NULL)
#define SSL_CTX_set1_groups(context, nids, count) SSL_CTX_ctrl(context, SSL_CTRL_SET_GROUPS, count, (void *)(nids))
#define SSL_set1_groups(ssl, nids, count) SSL_ctrl(ssl, SSL_CTRL_SET_GROUPS, count, (void *)(nids))
#define SSL_CTX_set1_groups_list(context, names) SSL_CTX_ctrl(context, SSL_CTRL_SET_GROUPS_LIST, 0, (void *)(names))
#define SSL_set1_groups_list(ssl, names) SSL_ctrl(ssl, SSL_CTRL_SET_GROUPS_LIST, 0, (void *)(names))
#define SSL_CTX_set_dh_auto(context, enable) SSL_CTX_ctrl(context, SSL_CTRL_SET_DH_AUTO, enable, NULL)
#define SSL_set_dh_auto(ssl, enable) SSL_ctrl(ssl, SSL_CTRL_SET_DH_AUTO, enable, NULL)
#define SSL_CTX_set_tmp_dh(context, group) SSL_CTX_ctrl(context, SSL_CTRL_SET_TMP_DH, 0, (void *)(group))
#define SSL_set_tmp_dh(ssl, group) SSL_ctrl(ssl, SSL_CTRL_SET_TMP_DH, 0, (void *)(group))
#define SSL_CTX_set0_chain(context, chain) SSL_CTX_ctrl(context, SSL_CTRL_CHAIN, 0, (void *)(chain))
#define SSL_set0_chain(ssl, chain) SSL_ctrl(ssl, SSL_CTRL_CHAIN, 0, (void *)(chain))
#define SSL_CTX_set1_chain(context, chain) SSL_CTX_ctrl(context, SSL_CTRL_CHAIN, 1, (void *)(chain))
#define SSL_set1_chain(ssl, chain) SSL_ctrl(ssl, SSL_CTRL_CHAIN, 1, (void *)(chain))
#define SSL_CTX_build_cert_chain(context, flags) SSL_CTX_ctrl(context, SSL_CTRL_BUILD_CERT_CHAIN, flags, NULL)
#define SSL_build_cert_chain(ssl, flags) SSL_ctrl(ssl, SSL_CTRL_BUILD_CERT_CHAIN, flags, NULL)
#define SSL_CTX_clear_chain_certs(context) SSL_CTX_ctrl(context, SSL_CTRL_CHAIN, 0, NULL)
#define SSL_clear_chain_certs(ssl) SSL_ctrl(ssl, SSL_CTRL_CHAIN, 0, NULL)
#define SSL_CTX_add0_chain_cert(context, issuer) SSL_CTX_ctrl(context, SSL_CTRL_CHAIN_CERT, 0, (void *)(issuer))
#define SSL_add0_chain_cert(ssl, issuer) SSL_ctrl(ssl, SSL_CTRL_CHAIN_CERT, 0, (void *)(issuer))
#define SSL_CTX_add1_chain_cert(context, issuer) SSL_CTX_ctrl(context, SSL_CTRL_CHAIN_CERT, 1, (void *)(issuer))
#define SSL_add1_chain_cert(ssl, issuer) SSL_ctrl(ssl, SSL_CTRL_CHAIN_CERT, 1, (void *)(issuer))
#define SSL_CTX_set0_verify_cert_store(context, store) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_VERIFY_CERT_STORE, 0, (void *)(store))
#define SSL_set0_verify_cert_store(ssl, store) SSL_ctrl(ssl, SSL_CTRL_SET_VERIFY_CERT_STORE, 0, (void *)(store))
#define SSL_CTX_set1_verify_cert_store(context, store) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_VERIFY_CERT_STORE, 1, (void *)(store))
#define SSL_set1_verify_cert_store(ssl, store) SSL_ctrl(ssl, SSL_CTRL_SET_VERIFY_CERT_STORE, 1, (void *)(store))
#define SSL_CTX_set_tlsext_status_type(context, type) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_TLSEXT_STATUS_REQ_TYPE, type, NULL)
#define SSL_set_tlsext_status_type(ssl, type) SSL_ctrl(ssl, SSL_CTRL_SET_TLSEXT_STATUS_REQ_TYPE, type, NULL)
#define SSL_CTX_get_tlsext_status_type(context) SSL_CTX_ctrl(context, SSL_CTRL_GET_TLSEXT_STATUS_REQ_TYPE, 0, NULL)
#define SSL_get_tlsext_status_type(ssl) SSL_ctrl(ssl, SSL_CTRL_GET_TLSEXT_STATUS_REQ_TYPE, 0, NULL)

#define SSL_CTX_set_read_ahead(context, enable) SSL_CTX_ctrl(context, SSL_CTRL_SET_READ_AHEAD, enable, NULL)
#define SSL_CTX_get_read_ahead(context) SSL_CTX_ctrl(context, SSL_CTRL_GET_READ_AHEAD, 0, NULL)
#define SSL_CTX_add_extra_chain_cert(context, issuer) \
    SSL_CTX_ctrl(context, SSL_CTRL_EXTRA_CHAIN_CERT, 0, (void *)(issuer))
#define SSL_CTX_clear_extra_chain_certs(context) SSL_CTX_ctrl(context, SSL_CTRL_CLEAR_EXTRA_CHAIN_CERTS, 0, NULL)
#define SSL_CTX_set_session_cache_mode(context, mode) SSL_CTX_ctrl(context, SSL_CTRL_SET_SESS_CACHE_MODE, mode, NULL)
#define SSL_CTX_get_session_cache_mode(context) SSL_CTX_ctrl(context, SSL_CTRL_GET_SESS_CACHE_MODE, 0, NULL)
#define SSL_CTX_sess_set_cache_size(context, size) SSL_CTX_ctrl(context, SSL_CTRL_SET_SESS_CACHE_SIZE, size, NULL)
#define SSL_CTX_sess_get_cache_size(context) SSL_CTX_ctrl(context, SSL_CTRL_GET_SESS_CACHE_SIZE, 0, NULL)
#define SSL_CTX_set_tlsext_servername_arg(context, argument) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_TLSEXT_SERVERNAME_ARG, 0, (void *)(argument))
#define SSL_CTX_set_tlsext_status_arg(context, argument) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_TLSEXT_STATUS_REQ_CB_ARG, 0, (void *)(argument))
#define SSL_CTX_get_tlsext_status_arg(context, out) \
    SSL_CTX_ctrl(context, SSL_CTRL_GET_TLSEXT_STATUS_REQ_CB_ARG, 0, (void *)(out))
#define SSL_CTX_get_tlsext_status_cb(context, out) \
    SSL_CTX_ctrl(context, SSL_CTRL_GET_TLSEXT_STATUS_REQ_CB, 0, (void *)(out))
#define SSL_CTX_set_tlsext_servername_callback(context, callback) \
    SSL_CTX_callback_ctrl(context, SSL_CTRL_SET_TLSEXT_SERVERNAME_CB, (void (*)(void))(callback))
#define SSL_CTX_set_tlsext_status_cb(context, callback) \
    SSL_CTX_callback_ctrl(context, SSL_CTRL_SET_TLSEXT_STATUS_REQ_CB, (void (*)(void))(callback))

#define SSL_set_tlsext_host_name(ssl, name) \
    SSL_ctrl(ssl, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, (void *)(name))
#define SSL_get_tlsext_status_ocsp_resp(ssl, out) \
    SSL_ctrl(ssl, SSL_CTRL_GET_TLSEXT_STATUS_REQ_OCSP_RESP, 0, (void *)(out))
#define SSL_set_tlsext_status_ocsp_resp(ssl, response, length) \
    SSL_ctrl(ssl, SSL_CTRL_SET_TLSEXT_STATUS_REQ_OCSP_RESP, length, (void *)(response))

#define SSL_CTX_set1_sigalgs(context, nids, count) SSL_CTX_ctrl(context, SSL_CTRL_SET_SIGALGS, count, (void *)(nids))
#define SSL_set1_sigalgs(ssl, nids, count) SSL_ctrl(ssl, SSL_CTRL_SET_SIGALGS, count, (void *)(nids))
#define SSL_CTX_set1_sigalgs_list(context, names) SSL_CTX_ctrl(context, SSL_CTRL_SET_SIGALGS_LIST, 0, (void *)(names))
#define SSL_set1_sigalgs_list(ssl, names) SSL_ctrl(ssl, SSL_CTRL_SET_SIGALGS_LIST, 0, (void *)(names))
#define SSL_CTX_set1_client_sigalgs(context, nids, count) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_CLIENT_SIGALGS, count, (void *)(nids))
#define SSL_set1_client_sigalgs(ssl, nids, count) SSL_ctrl(ssl, SSL_CTRL_SET_CLIENT_SIGALGS, count, (void *)(nids))
#define SSL_CTX_set1_client_sigalgs_list(context, names) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_CLIENT_SIGALGS_LIST, 0, (void *)(names))
#define SSL_set1_client_sigalgs_list(ssl, names) SSL_ctrl(ssl, SSL_CTRL_SET_CLIENT_SIGALGS_LIST, 0, (void *)(names))
#define SSL_CTX_set_tmp_ecdh(context, key) SSL_CTX_ctrl(context, SSL_CTRL_SET_TMP_ECDH, 0, (void *)(key))
#define SSL_set_tmp_ecdh(ssl, key) SSL_ctrl(ssl, SSL_CTRL_SET_TMP_ECDH, 0, (void *)(key))
#define SSL_CTX_set_max_send_fragment(context, size) SSL_CTX_ctrl(context, SSL_CTRL_SET_MAX_SEND_FRAGMENT, size, NULL)
#define SSL_set_max_send_fragment(ssl, size) SSL_ctrl(ssl, SSL_CTRL_SET_MAX_SEND_FRAGMENT, size, NULL)
#define SSL_CTX_set_max_cert_list(context, size) SSL_CTX_ctrl(context, SSL_CTRL_SET_MAX_CERT_LIST, size, NULL)
#define SSL_set_max_cert_list(ssl, size) SSL_ctrl(ssl, SSL_CTRL_SET_MAX_CERT_LIST, size, NULL)
#define SSL_CTX_get_max_cert_list(context) SSL_CTX_ctrl(context, SSL_CTRL_GET_MAX_CERT_LIST, 0, NULL)
#define SSL_get_max_cert_list(ssl) SSL_ctrl(ssl, SSL_CTRL_GET_MAX_CERT_LIST, 0, NULL)
#define SSL_CTX_set_msg_callback_arg(context, argument) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_MSG_CALLBACK_ARG, 0, (void *)(argument))
#define SSL_set_msg_callback_arg(ssl, argument) SSL_ctrl(ssl, SSL_CTRL_SET_MSG_CALLBACK_ARG, 0, (void *)(argument))
#define SSL_CTX_set0_chain_cert_store(context, store) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_CHAIN_CERT_STORE, 0, (void *)(store))
#define SSL_set0_chain_cert_store(ssl, store) SSL_ctrl(ssl, SSL_CTRL_SET_CHAIN_CERT_STORE, 0, (void *)(store))
#define SSL_CTX_set1_chain_cert_store(context, store) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_CHAIN_CERT_STORE, 1, (void *)(store))
#define SSL_set1_chain_cert_store(ssl, store) SSL_ctrl(ssl, SSL_CTRL_SET_CHAIN_CERT_STORE, 1, (void *)(store))
#define SSL_CTX_get0_chain_cert_store(context, out) \
    SSL_CTX_ctrl(context, SSL_CTRL_GET_CHAIN_CERT_STORE, 0, (void *)(out))
#define SSL_get0_chain_cert_store(ssl, out) SSL_ctrl(ssl, SSL_CTRL_GET_CHAIN_CERT_STORE, 0, (void *)(out))
#define SSL_CTX_get0_verify_cert_store(context, out) \
    SSL_CTX_ctrl(context, SSL_CTRL_GET_VERIFY_CERT_STORE, 0, (void *)(out))
#define SSL_get0_verify_cert_store(ssl, out) SSL_ctrl(ssl, SSL_CTRL_GET_VERIFY_CERT_STORE, 0, (void *)(out))
#define SSL_CTX_get0_chain_certs(context, out) SSL_CTX_ctrl(context, SSL_CTRL_GET_CHAIN_CERTS, 0, (void *)(out))
#define SSL_get0_chain_certs(ssl, out) SSL_ctrl(ssl, SSL_CTRL_GET_CHAIN_CERTS, 0, (void *)(out))
#define SSL_CTX_select_current_cert(context, leaf) \
    SSL_CTX_ctrl(context, SSL_CTRL_SELECT_CURRENT_CERT, 0, (void *)(leaf))
#define SSL_select_current_cert(ssl, leaf) SSL_ctrl(ssl, SSL_CTRL_SELECT_CURRENT_CERT, 0, (void *)(leaf))
#define SSL_CTX_set_current_cert(context, step) SSL_CTX_ctrl(context, SSL_CTRL_SET_CURRENT_CERT, step, NULL)
#define SSL_set_current_cert(ssl, step) SSL_ctrl(ssl, SSL_CTRL_SET_CURRENT_CERT, step, NULL)

#define SSL_CTX_get_extra_chain_certs(context, out) \
    SSL_CTX_ctrl(context, SSL_CTRL_GET_EXTRA_CHAIN_CERTS, 0, (void *)(out))
#define SSL_CTX_get_extra_chain_certs_only(context, out) \
    SSL_CTX_ctrl(context, SSL_CTRL_GET_EXTRA_CHAIN_CERTS, 1, (void *)(out))
#define SSL_CTX_get_tlsext_ticket_keys(context, keys, size) \
    SSL_CTX_ctrl(context, SSL_CTRL_GET_TLSEXT_TICKET_KEYS, size, (void *)(keys))
#define SSL_CTX_set_tlsext_ticket_keys(context, keys, size) \
    SSL_CTX_ctrl(context, SSL_CTRL_SET_TLSEXT_TICKET_KEYS, size, (void *)(keys))
#define SSL_CTX_set_tlsext_ticket_key_cb(context, callback) \
    SSL_CTX_callback_ctrl(context, SSL_CTRL_SET_TLSEXT_TICKET_KEY_CB, (void (*)(void))(callback))
#define SSL_CTX_sess_number(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_NUMBER, 0, NULL)
#define SSL_CTX_sess_connect(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_CONNECT, 0, NULL)
#define SSL_CTX_sess_connect_good(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_CONNECT_GOOD, 0, NULL)
#define SSL_CTX_sess_connect_renegotiate(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_CONNECT_RENEGOTIATE, 0, NULL)
#define SSL_CTX_sess_accept(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_ACCEPT, 0, NULL)
#define SSL_CTX_sess_accept_good(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_ACCEPT_GOOD, 0, NULL)
#define SSL_CTX_sess_accept_renegotiate(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_ACCEPT_RENEGOTIATE, 0, NULL)
#define SSL_CTX_sess_hits(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_HIT, 0, NULL)
#define SSL_CTX_sess_cb_hits(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_CB_HIT, 0, NULL)
#define SSL_CTX_sess_misses(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_MISSES, 0, NULL)
#define SSL_CTX_sess_timeouts(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_TIMEOUTS, 0, NULL)
#define SSL_CTX_sess_cache_full(context) SSL_CTX_ctrl(context, SSL_CTRL_SESS_CACHE_FULL, 0, NULL)

#define SSL_num_renegotiations(ssl) SSL_ctrl(ssl, SSL_CTRL_GET_NUM_RENEGOTIATIONS, 0, NULL)
#define SSL_clear_num_renegotiations(ssl) SSL_ctrl(ssl, SSL_CTRL_CLEAR_NUM_RENEGOTIATIONS, 0, NULL)
#define SSL_total_renegotiations(ssl) SSL_ctrl(ssl, SSL_CTRL_GET_TOTAL_RENEGOTIATIONS, 0, NULL)
#define SSL_get_secure_renegotiation_support(ssl) SSL_ctrl(ssl, SSL_CTRL_GET_RI_SUPPORT, 0, NULL)
#define SSL_get_extms_support(ssl) SSL_ctrl(ssl, SSL_CTRL_GET_EXTMS_SUPPORT, 0, NULL)
#define SSL_get_negotiated_group(ssl) SSL_ctrl(ssl, SSL_CTRL_GET_NEGOTIATED_GROUP, 0, NULL)
#define SSL_get_peer_tmp_key(ssl, out) SSL_ctrl(ssl, SSL_CTRL_GET_PEER_TMP_KEY, 0, (void *)(out))
#define SSL_get_server_tmp_key(ssl, out) SSL_get_peer_tmp_key(ssl, out)
#define SSL_get1_groups(ssl, out) SSL_ctrl(ssl, SSL_CTRL_GET_GROUPS, 0, (void *)(out))
#define SSL_get0_raw_cipherlist(ssl, out) SSL_ctrl(ssl, SSL_CTRL_GET_RAW_CIPHERLIST, 0, (void *)(out))
#define SSL_get_signature_nid(ssl, out) SSL_ctrl(ssl, SSL_CTRL_GET_SIGNATURE_NID, 0, (void *)(out))
#define SSL_get_peer_signature_nid(ssl, out) SSL_ctrl(ssl, SSL_CTRL_GET_PEER_SIGNATURE_NID, 0, (void *)(out))

#endif
