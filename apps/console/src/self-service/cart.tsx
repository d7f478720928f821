import { Button, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { useApi } from '../api/queries';
import type { Body, Item } from '../api/route-types';
import { ApiForm } from '../forms/api-form';
import type { Values } from '../forms/form';
import { SearchFilter, useFilters } from '../parts/filters';
import { Listing, Rows } from '../parts/listing';
import { Columns, Section } from '../parts/page';
import { Status } from '../parts/status';
import { inApplication, textOf } from '../parts/words';

type Offer = Item<'GET /governance/request-catalogue'>;

function Checkout({ cart, userId, onDone }: { cart: Offer[]; userId?: string; onDone: () => void }): ReactNode {
  const keyOf = (offer: Offer, name: string): string => `${offer.name}: ${name}`;
  const asked = cart.flatMap((offer) =>
    offer.parameters.map((parameter) => ({ key: keyOf(offer, textOf(parameter.name)), parameter })),
  );
  const itemOf = (offer: Offer, values: Values): Body<'POST /governance/access-requests/cart'>['items'][number] => {
    if (offer.type === 'entitlement') return { entitlement_id: offer.id };
    const given = offer.parameters.flatMap(({ name, allowed_values }) => {
      const typed = values[keyOf(offer, textOf(name))] as string | undefined;
      const allowed = (allowed_values ?? []) as string[];
      return typed === undefined
        ? []
        : [[textOf(name), allowed.find((value) => textOf(value) === typed) ?? typed] as const];
    });
    return { role_id: offer.id, parameters: Object.fromEntries(given) };
  };
  return (
    <ApiForm
      route="POST /governance/access-requests/cart"
      label="Send the request"
      fields={['justification', 'expires_at', ...asked.map(({ key }) => key)]}
      refine={() =>
        Object.fromEntries(
          asked.map(({ key, parameter }) => [
            key,
            {
              type: 'string',
              enum: (parameter.allowed_values as unknown[] | undefined)?.map(textOf),
              default: textOf(parameter.default) || undefined,
            },
          ]),
        )
      }
      request={(values) => ({
        body: {
          user_id: userId,
          justification: textOf(values.justification),
          expires_at: textOf(values.expires_at) || null,
          items: cart.map((offer) => itemOf(offer, values)),
        },
      })}
      onDone={onDone}
    />
  );
}

export function RequestAccess(): ReactNode {
  const [cart, setCart] = useState<Offer[]>([]);
  const { q, report: userId } = useFilters();
  const reports = useApi('GET /governance/my-reports', { query: { limit: 1000 }, enabled: Boolean(userId) }).data;
  const report = reports?.items.find(({ user_id }) => user_id === userId);
  const standingOf = (offer: Offer): string | null => {
    if (userId)
      return report?.entitlements.some(
        ({ entitlement_id, revoke_at }) => entitlement_id === offer.id && revoke_at === null,
      )
        ? 'held'
        : null;
    return offer.held ? 'yours' : offer.pending ? 'pending' : null;
  };
  const navigate = useNavigate();
  const nameOf = ({ name, application_name }: Offer): string => inApplication(name, application_name);
  const toggle = (offer: Offer): ReactNode => {
    const others = cart.filter(({ id }) => id !== offer.id);
    const label = others.length < cart.length ? 'Remove' : 'Add';
    return (
      <Button
        size="compact-sm"
        variant="subtle"
        aria-label={`${label} ${nameOf(offer)}`}
        onClick={() => setCart(label === 'Add' ? [...cart, offer] : others)}
      >
        {label}
      </Button>
    );
  };
  return (
    <Columns>
      <Section title="What there is">
        <SearchFilter label="Search by name or application" />
        <Listing
          route="GET /governance/request-catalogue"
          query={{ q }}
          size={15}
          empty="There is nothing like that to ask for."
          cells={{
            Name: (offer) => (
              <>
                {nameOf(offer)}
                <Text size="xs" c="dimmed">
                  {[offer.type === 'role' && 'A role', offer.description].filter(Boolean).join('. ')}
                </Text>
              </>
            ),
            Risk: ({ risk_level }) => <Status is={risk_level} />,
            Actions: (offer) => {
              const standing = standingOf(offer);
              return standing === null ? toggle(offer) : <Status is={standing} />;
            },
          }}
        />
      </Section>
      <Section title={userId ? `The cart for ${report?.name ?? 'someone else'}` : 'Your cart'}>
        <Rows rows={cart} empty="Add what you need." cells={{ Name: nameOf, Actions: toggle }} />
        {cart.length > 0 && (
          <Checkout cart={cart} userId={userId} onDone={() => void navigate('/my-access?view=my_requests')} />
        )}
      </Section>
    </Columns>
  );
}
