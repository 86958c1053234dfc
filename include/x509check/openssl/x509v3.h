/* The structures of decoded extensions. */
#include "x509.h"

#ifndef X509CHECK_OPENSSL_X509V3_H
#define X509CHECK_OPENSSL_X509V3_H

X509CHECK_DEFINE_STACK(ASN1_INTEGER, ASN1_INTEGER)
typedef STACK_OF(ASN1_OBJECT) EXTENDED_KEY_USAGE;
typedef STACK_OF(ASN1_INTEGER) TLS_FEATURE;

typedef struct BASIC_CONSTRAINTS_st {
    int ca;
    ASN1_INTEGER *pathlen;
} BASIC_CONSTRAINTS;

typedef struct AUTHORITY_KEYID_st {
    ASN1_OCTET_STRING *keyid;
    GENERAL_NAMES *issuer;
    ASN1_INTEGER *serial;
} AUTHORITY_KEYID;

typedef struct ACCESS_DESCRIPTION_st {
    ASN1_OBJECT *method;
    GENERAL_NAME *location;
} ACCESS_DESCRIPTION;
X509CHECK_DEFINE_STACK(ACCESS_DESCRIPTION, ACCESS_DESCRIPTION)
typedef STACK_OF(ACCESS_DESCRIPTION) AUTHORITY_INFO_ACCESS;

typedef struct DIST_POINT_NAME_st {
    int type;
    union {
        GENERAL_NAMES *fullname;
        STACK_OF(X509_NAME_ENTRY) *relativename;
    } name;
    X509_NAME *dpname;
} DIST_POINT_NAME;

typedef struct DIST_POINT_st {
    DIST_POINT_NAME *distpoint;
    ASN1_BIT_STRING *reasons;
    GENERAL_NAMES *CRLissuer;
    int dp_reasons;
} DIST_POINT;
X509CHECK_DEFINE_STACK(DIST_POINT, DIST_POINT)
typedef STACK_OF(DIST_POINT) CRL_DIST_POINTS;

typedef struct ISSUING_DIST_POINT_st {
    DIST_POINT_NAME *distpoint;
    int onlyuser, onlyCA;
    ASN1_BIT_STRING *onlysomereasons;
    int indirectCRL, onlyattr;
} ISSUING_DIST_POINT;

typedef struct NOTICEREF_st {
    ASN1_STRING *organization;
    STACK_OF(ASN1_INTEGER) *noticenos;
} NOTICEREF;

typedef struct USERNOTICE_st {
    NOTICEREF *noticeref;
    ASN1_STRING *exptext;
} USERNOTICE;

typedef struct POLICYQUALINFO_st {
    ASN1_OBJECT *pqualid;
    union {
        ASN1_IA5STRING *cpsuri;
        USERNOTICE *usernotice;
        ASN1_TYPE *other;
    } d;
} POLICYQUALINFO;
X509CHECK_DEFINE_STACK(POLICYQUALINFO, POLICYQUALINFO)

typedef struct POLICYINFO_st {
    ASN1_OBJECT *policyid;
    STACK_OF(POLICYQUALINFO) *qualifiers;
} POLICYINFO;
X509CHECK_DEFINE_STACK(POLICYINFO, POLICYINFO)
typedef STACK_OF(POLICYINFO) CERTIFICATEPOLICIES;

typedef struct POLICY_MAPPING_st {
    ASN1_OBJECT *issuerDomainPolicy, *subjectDomainPolicy;
} POLICY_MAPPING;
X509CHECK_DEFINE_STACK(POLICY_MAPPING, POLICY_MAPPING)
typedef STACK_OF(POLICY_MAPPING) POLICY_MAPPINGS;

typedef struct POLICY_CONSTRAINTS_st {
    ASN1_INTEGER *requireExplicitPolicy, *inhibitPolicyMapping;
} POLICY_CONSTRAINTS;

typedef struct PKEY_USAGE_PERIOD_st {
    ASN1_GENERALIZEDTIME *notBefore, *notAfter;
} PKEY_USAGE_PERIOD;

typedef struct GENERAL_SUBTREE_st {
    GENERAL_NAME *base;
    ASN1_INTEGER *minimum, *maximum;
} GENERAL_SUBTREE;
X509CHECK_DEFINE_STACK(GENERAL_SUBTREE, GENERAL_SUBTREE)

typedef struct NAME_CONSTRAINTS_st {
    STACK_OF(GENERAL_SUBTREE) *permittedSubtrees, *excludedSubtrees;
} NAME_CONSTRAINTS;

typedef struct {
    char *section, *name, *value;
} CONF_VALUE;
X509CHECK_DEFINE_STACK(CONF_VALUE, CONF_VALUE)

/* Only ext_free, d2i and, for alternative names, i2v are set. */
typedef struct v3_ext_method {
    int ext_nid, ext_flags;
    void (*it)(void), (*ext_new)(void);
    void (*ext_free)(void *value);
    void *(*d2i)(void *reuse, const unsigned char **input, long length);
    void (*i2d)(void), (*i2s)(void), (*s2i)(void);
    STACK_OF(CONF_VALUE) *(*i2v)(const struct v3_ext_method *method, void *value, STACK_OF(CONF_VALUE) *list);
    void (*v2i)(void), (*i2r)(void), (*r2i)(void);
    void *usr_data;
} X509V3_EXT_METHOD;

#endif
