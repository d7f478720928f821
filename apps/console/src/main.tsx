import '@mantine/core/styles.css';
import '@mantine/charts/styles.css';
import '@mantine/notifications/styles.css';
import './console.css';
import { MantineProvider } from '@mantine/core';
import { Notifications } from '@mantine/notifications';
import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { createHashRouter, RouterProvider } from 'react-router';
import { queries } from './api/queries';
import { PAGES } from './pages';
import { Broken, Shell } from './shell';
import { contrast, theme } from './theme';

const nonce = document.querySelector<HTMLMetaElement>('meta[name=style-nonce]')?.content ?? '';
// Where the library that locks scrolling behind a dialog looks for it.
Object.assign(window, { __webpack_nonce__: nonce });

createRoot(document.getElementById('root') ?? document.body).render(
  <MantineProvider theme={theme} defaultColorScheme="auto" cssVariablesResolver={contrast} getStyleNonce={() => nonce}>
    <QueryClientProvider client={queries}>
      <Notifications limit={2} />
      <RouterProvider router={createHashRouter([{ Component: Shell, ErrorBoundary: Broken, children: PAGES }])} />
    </QueryClientProvider>
  </MantineProvider>,
);
