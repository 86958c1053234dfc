/* Prints the layout of every struct that our headers make public. */
#include <stddef.h>

#define FIELD(type, field) \
    printf(#type " (%zu) " #field " at %zu, %zu bytes\n", sizeof(type), offsetof(type, field), sizeof(((type *)0)->field))

int main(void)
{
    FIELD(ASN1_STRING, length), FIELD(ASN1_STRING, type), FIELD(ASN1_STRING, data), FIELD(ASN1_STRING, flags);
    FIELD(ASN1_TYPE, type), FIELD(ASN1_TYPE, value), FIELD(ASN1_TYPE, value.boolean), FIELD(ASN1_TYPE, value.utf8string);
    FIELD(BUF_MEM, length), FIELD(BUF_MEM, data), FIELD(BUF_MEM, max), FIELD(BUF_MEM, flags);
    FIELD(EDIPARTYNAME, nameAssigner), FIELD(EDIPARTYNAME, partyName);
    FIELD(GENERAL_NAME, type), FIELD(GENERAL_NAME, d), FIELD(GENERAL_NAME, d.dNSName), FIELD(GENERAL_NAME, d.otherName);
    FIELD(OTHERNAME, type_id), FIELD(OTHERNAME, value);
    FIELD(ACCESS_DESCRIPTION, method), FIELD(ACCESS_DESCRIPTION, location);
    FIELD(AUTHORITY_KEYID, keyid), FIELD(AUTHORITY_KEYID, issuer), FIELD(AUTHORITY_KEYID, serial);
    FIELD(BASIC_CONSTRAINTS, ca), FIELD(BASIC_CONSTRAINTS, pathlen);
    FIELD(CONF_VALUE, name), FIELD(CONF_VALUE, value);
    FIELD(DIST_POINT, distpoint), FIELD(DIST_POINT, reasons), FIELD(DIST_POINT, CRLissuer);
    FIELD(DIST_POINT_NAME, type), FIELD(DIST_POINT_NAME, name), FIELD(DIST_POINT_NAME, dpname);
    FIELD(GENERAL_SUBTREE, base), FIELD(GENERAL_SUBTREE, minimum), FIELD(GENERAL_SUBTREE, maximum);
    FIELD(ISSUING_DIST_POINT, onlyCA), FIELD(ISSUING_DIST_POINT, onlysomereasons), FIELD(ISSUING_DIST_POINT, onlyattr);
    FIELD(NAME_CONSTRAINTS, permittedSubtrees), FIELD(NAME_CONSTRAINTS, excludedSubtrees);
    FIELD(NOTICEREF, noticenos), FIELD(USERNOTICE, exptext), FIELD(POLICYQUALINFO, d), FIELD(POLICYINFO, qualifiers);
    FIELD(POLICY_CONSTRAINTS, inhibitPolicyMapping), FIELD(POLICY_MAPPING, subjectDomainPolicy);
    FIELD(X509_ALGOR, algorithm), FIELD(X509_ALGOR, parameter);
    FIELD(X509_INFO, x509), FIELD(X509_INFO, crl), FIELD(X509_INFO, x_pkey), FIELD(X509_PKEY, dec_pkey);
    FIELD(X509V3_EXT_METHOD, ext_free), FIELD(X509V3_EXT_METHOD, d2i), FIELD(X509V3_EXT_METHOD, i2v);
    return 0;
}
