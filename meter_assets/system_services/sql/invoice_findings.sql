SELECT account_id AS subject_id, 'missing_service_party' AS rule, 'hold' AS severity,
    if(seller_name IS NULL, format('service_providers has no row for {} in this month', provider_id),
        format('service_operators has no row for {} in this month, so the invoice of {} has no buyer', currency, provider_id)) AS message
FROM accounts WHERE seller_name IS NULL OR buyer_name IS NULL;
